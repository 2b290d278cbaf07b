#include "analysis/stability.hpp"
#include "methods/controller.hpp"
#include "methods/hinf/law.hpp"
#include "runtime/sampled_data.hpp"
#include "runtime/sampled_host.hpp"
#include "runtime/version1.hpp"

extern "C" const posctl_sampled_calls posctl_hinf_float, posctl_hinf_double;

namespace posctl {
namespace {

struct HinfConfig : SampledConfig {
  explicit HinfConfig(SampledConfig shared = {}) : SampledConfig(std::move(shared)) {}
#define POSCTL_FIELDS "methods/hinf/config.def"
#include "runtime/config_members.hpp"
};

Vector flattened(const std::vector<Biquad>& chain) {
  Vector flat;
  for (const Biquad& section : chain) flat.insert(flat.end(), section.begin(), section.end());
  return flat;
}

Vector mode_rows(const HinfTables& tables) {
  Vector rows;
  for (const WindowMode& mode : tables.modes) {
    const Complex zero = 1.0 + mode.offset;
    const Complex newest = mode.span < tables.window ? 0 : std::pow(zero, tables.window - 1.0);
    for (const Complex c : {mode.weight, mode.offset, -mode.offset / zero, newest}) {
      rows.insert(rows.end(), {c.real(), c.imag()});
    }
    rows.push_back(mode.span);
  }
  return rows;
}

/// Whether 1 / (1 + lambda recursion) is stable, by Schur and Cohn's test.
bool dies_away(Vector recursion) {
  while (!recursion.empty()) {
    const double reflection = recursion.back();
    if (!(std::abs(reflection) < 1)) return false;
    recursion.pop_back();
    recursion = scaled(add(recursion, Vector(recursion.rbegin(), recursion.rend()), -reflection),
                       1 / (1 - reflection * reflection));
  }
  return true;
}

/// The law is linear, and users compare it with C1 and C2. So whatever the plant file declares, the
/// memory may cancel ripple of this share of the speed at the first order.
constexpr double kPlausibleRipple = 0.02;

void set_guard(HinfConfig& config, const SampledController& controller) {
  const Drive& drive = controller.drive;
  const Spec& spec = drive.spec();
  const Range speeds = intended_speeds(spec, controller.valid_speeds);
  double plausible = 0;
  for (const double speed : {speeds.min, spec.speed, speeds.max}) {
    const Loop loop = close_loop(drive, controller.law, speed);
    const LoopSample first(loop, kTwoPi / spec.samples_per_period, 0);
    plausible = std::max(
        {plausible, guard_limits(config, controller, speed).plausible_rms,
         kPlausibleRipple * speed * std::abs(first.den.now / loop.plant.response(first.point))});
  }
  config.harmless_ripple = guard_limits(config, controller, spec.speed).harmless_ripple;
  config.plausible_rms = std::min(plausible, kNoGuard.plausible_rms);
}

void set_filters(HinfConfig& config, const HinfTables& t, const Spec& spec) {
  // The law is linear, and users compare it with C1 and C2: it follows any likely set point at
  // once.
  config.reference_slack = std::pow(2 * spec.speed, 2);
  config.speed_slack = std::pow(0.1 * spec.speed, 2);
  config.feedforward_gain = t.feedforward_gain;
  config.tail_delay = t.tail_delay;
  config.window = t.window;

  config.lag = t.lag;
  config.lag_taps = count(t.lag);
  config.has_lag = !t.lag.empty();
  config.model = t.model;
  config.model_taps = count(t.model);
  config.has_model = !t.model.empty();
  // The step keeps the last shaped set point in the first section, so there has to be one.
  config.feedforward = t.feedforward.empty() ? Vector{1, 0, 1, 0} : flattened(t.feedforward);
  config.feedforward_sections = std::max(count(t.feedforward), 1);
  config.inverse = flattened(t.inverse);
  config.inverse_sections = count(t.inverse);
  config.has_inverse = !t.inverse.empty();
  config.head = t.head;
  config.head_taps = count(t.head);
  config.has_head = !t.head.empty();
  config.tail = t.tail;
  config.tail_taps = count(t.tail);
  config.recursion = t.recursion;
  config.recursion_taps = count(t.recursion);
  config.has_recursion = !t.recursion.empty();
  config.mode_rows = mode_rows(t);
  config.modes = count(t.modes);
  config.has_modes = !t.modes.empty();

  const auto any_section = [&](const auto& test) {
    return std::ranges::any_of(t.feedforward, test) || std::ranges::any_of(t.inverse, test);
  };
  config.uses_pairs = any_section([](const Biquad& c) { return c[1] != 0; });
  config.uses_poles = any_section([](const Biquad& c) { return c[2] != 1 || c[3] != 0; });
}

}  // namespace

void HinfController::add_runtime_data(RuntimeData& data, const Controller& controller) const {
  const Drive drive(controller.spec);
  const SampledController sampled{drive, *this, controller.valid_speeds, controller.start,
                                  controller.guarded};
  const double speed = controller.spec.speed;
  // Without the memory, the head can go on as a feedback or be cut off. The trim needs one of them
  // to be stable and to keep the plant's sign; a calibration needs the second.
  const bool head_alone =
      evaluate(tables.recursion, 1.0) > -1 &&
      is_stable({drive.sampled(speed), without_memory(feedback(controller.spec, speed))});
  const bool cut_off = dies_away(tables.recursion);
  const Range speeds = intended_speeds(controller.spec, controller.valid_speeds);
  const double slowest = std::min(speeds.min, slowest_speed(drive, controller.valid_speeds));
  const std::optional<TrimLaw> trim = cut_off || (head_alone && !needs_calibration(controller.spec))
                                          ? design_trim(drive, {slowest, speeds.max})
                                          : std::nullopt;
  HinfConfig config(sampled_config(sampled, trim));
  config.backs_off = trim.has_value();
  config.head_alone = head_alone;
  set_guard(config, sampled);
  set_filters(config, tables, controller.spec);
  data.folder = "methods/hinf";
  add_sampled_config(data, config);
  config.add_to(data);
  // The memory holds the input times 1 + lambda recursion.
  data.meaning.insert(data.meaning.end(), tables.recursion.begin(), tables.recursion.end());
}

RuntimeData HinfController::version1_data(const Controller& controller) const {
  RuntimeData data = version1_common_data(controller.spec, controller.valid_speeds);
  add_version1_sampled_data(data, controller.spec, controller.start);
  HinfConfig c;
  set_filters(c, tables, controller.spec);
  add_version1_values(data, c.reference_slack, c.speed_slack, c.feedforward_gain, c.tail_delay,
                      c.lag_taps, c.lag, c.model_taps, c.model, c.feedforward_sections,
                      c.feedforward, c.inverse_sections, c.inverse, c.head_taps, c.head,
                      c.tail_taps, c.tail, c.recursion_taps, c.recursion, c.modes, c.mode_rows,
                      c.window);
  return data;
}

std::unique_ptr<Runtime> HinfController::host(RuntimeData data, Precision precision) const {
  return std::make_unique<SampledHost>(
      precision == Precision::single ? posctl_hinf_float : posctl_hinf_double, data);
}

}  // namespace posctl
