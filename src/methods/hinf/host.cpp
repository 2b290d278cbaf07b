#include "analysis/stability.hpp"
#include "methods/controller.hpp"
#include "methods/hinf/law.hpp"
#include "runtime/sampled_host.hpp"
#include "runtime/version1.hpp"

#define POSCTL_HAS_LAG 1
#define POSCTL_HAS_MODEL 1
#define POSCTL_HAS_INVERSE 1
#define POSCTL_HAS_HEAD 1
#define POSCTL_HAS_RECURSION 1
#define POSCTL_HAS_MODES 1

namespace posctl {
namespace {

template <class Real>
class HinfHost final : public HostBase<Real> {
 public:
  explicit HinfHost(RuntimeData data) : HostBase<Real>(std::move(data)) {
    add_sampled_parts();
    if (POSCTL_RECURSION_TAPS > 0)
      POSCTL_HOST_PART(posctl_real, echo, "what earlier outputs take from this one");
    if (POSCTL_MODES > 0) POSCTL_HOST_PART(int32_t, oldest, "in window");
    POSCTL_HOST_ARRAY(lag, POSCTL_LAG_TAPS, "");
    POSCTL_HOST_ARRAY(model, POSCTL_MODEL_TAPS, "");
    POSCTL_HOST_ARRAY(feedforward, 4 * POSCTL_FEEDFORWARD_SECTIONS, "");
    POSCTL_HOST_ARRAY(inverse, 4 * POSCTL_INVERSE_SECTIONS, "");
    POSCTL_HOST_ARRAY(head, POSCTL_HEAD_TAPS, "");
    POSCTL_HOST_ARRAY(tail, POSCTL_TAIL_TAPS, "");
    POSCTL_HOST_ARRAY(recursion, POSCTL_RECURSION_TAPS, "");
    POSCTL_HOST_ARRAY(modes, 7 * POSCTL_MODES, "");
    POSCTL_HOST_ARRAY(window, POSCTL_WINDOW, "");
    POSCTL_HOST_ARRAY(memory, POSCTL_MEMORY, "");
  }

 private:
#include "runtime/sampled_host_body.hpp"
  POSCTL_HOST_INTEGER(LAG_TAPS);
  POSCTL_HOST_TABLE(lag);
  POSCTL_HOST_INTEGER(MODEL_TAPS);
  POSCTL_HOST_TABLE(model);
  POSCTL_HOST_INTEGER(INVERSE_SECTIONS);
  POSCTL_HOST_TABLE(inverse);
  POSCTL_HOST_INTEGER(HEAD_TAPS);
  POSCTL_HOST_TABLE(head);
  POSCTL_HOST_INTEGER(RECURSION_TAPS);
  POSCTL_HOST_TABLE(recursion);
  POSCTL_HOST_INTEGER(MODES);
  POSCTL_HOST_TABLE(mode_rows);
  POSCTL_HOST_TABLE(feedforward);
  POSCTL_HOST_INTEGER(FEEDFORWARD_SECTIONS);
  POSCTL_HOST_TABLE(tail);
  POSCTL_HOST_INTEGER(TAIL_TAPS);
  POSCTL_HOST_INTEGER(TAIL_DELAY);
  POSCTL_HOST_INTEGER(WINDOW);
  POSCTL_HOST_REAL(FEEDFORWARD_GAIN);
  POSCTL_HOST_REAL(HARMLESS_RIPPLE);
  POSCTL_HOST_REAL(PLAUSIBLE_RMS);
  POSCTL_HOST_FEATURE(USES_HEAD_ALONE);
  POSCTL_HOST_FEATURE(USES_PAIRS);
  POSCTL_HOST_FEATURE(USES_POLES);
  struct FixedMembers {
#include "runtime/common_state.h"
#include "runtime/sampled_state.h"
  };
  struct posctl_state : FixedMembers, SampledParts<Real> {
    Real echo;
    int32_t oldest;
    Real *lag, *model, *feedforward, *inverse, *head, *tail, *recursion, *modes, *window, *memory;
  };
  posctl_state state_{};

  // NOLINTBEGIN(bugprone-suspicious-include)
#include "methods/hinf/step.c"
#include "methods/hinf/window.c"
  // NOLINTEND(bugprone-suspicious-include)
};

using enum RuntimeData::Type;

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

void add_guard(RuntimeData& data, const SampledController& controller) {
  const Drive& drive = controller.drive;
  const Spec& spec = drive.spec();
  const Range speeds = intended_speeds(spec, controller.valid_speeds);
  double plausible = 0;
  for (const double speed : {speeds.min, spec.speed, speeds.max}) {
    const Loop loop = close_loop(drive, controller.law, speed);
    const LoopSample first(loop, kTwoPi / spec.samples_per_period, 0);
    plausible = std::max(
        {plausible, guard_limits(data, controller, speed).plausible_rms,
         kPlausibleRipple * speed * std::abs(first.den.now / loop.plant.response(first.point))});
  }
  data.define("HARMLESS_RIPPLE", real, guard_limits(data, controller, spec.speed).harmless_ripple,
              "an energy of the error in a period that cannot be harm");
  data.define("PLAUSIBLE_RMS", real, std::min(plausible, kNoGuard.plausible_rms), "of the memory");
}

/// Their values and order are also those of format version 1.
void add_tables(RuntimeData& data, const HinfTables& t, const Spec& spec) {
  // The law is linear, and users compare it with C1 and C2: it follows any likely set point at
  // once.
  data.define("REFERENCE_SLACK", real, std::pow(2 * spec.speed, 2),
              "a jump that is accepted, squared");
  data.define("SPEED_SLACK", real, std::pow(0.1 * spec.speed, 2), "");
  data.define("FEEDFORWARD_GAIN", real, t.feedforward_gain, "");
  data.define("TAIL_DELAY", integer, t.tail_delay, "samples until the tail's output is played");
  const auto add_part = [&](const char* feature, const char* size, const char* name,
                            const Vector& values, int columns, const char* comment) {
    data.features[std::string("HAS_") + feature] = !values.empty();
    data.publish(size, integer, std::floor(1.0 * count(values) / std::max(columns, 1)), "");
    data.tables.push_back({name, real, values, columns, comment});
  };
  add_part("LAG", "LAG_TAPS", "lag", t.lag, 0, "How K1's numerator trails a set-point step.");
  add_part("MODEL", "MODEL_TAPS", "model", t.model, 0, "How the speed is to trail that.");
  // The step keeps the last shaped set point in the first section, so there has to be one.
  const Vector feedforward = t.feedforward.empty() ? Vector{1, 0, 1, 0} : flattened(t.feedforward);
  add_part("FEEDFORWARD", "FEEDFORWARD_SECTIONS", "feedforward", feedforward, 4,
           "D over the zeros of N that can be cancelled.");
  add_part("INVERSE", "INVERSE_SECTIONS", "inverse", flattened(t.inverse), 4,
           "The poles of the plant that can be cancelled, over the zeros that can.");
  add_part("HEAD", "HEAD_TAPS", "head", t.head, 0, "The part of C2 that acts at once.");
  add_part("TAIL", "TAIL_TAPS", "tail", t.tail, 0, "The part of C2 that acts a period later.");
  add_part("RECURSION", "RECURSION_TAPS", "recursion", t.recursion, 0,
           "The rest of C2's denominator, after its leading 1.");
  add_part("MODES", "MODES", "mode_rows", mode_rows(t), 9, "The slow zeros' share of the tail.");
  data.publish("WINDOW", integer, t.window, "");

  const auto any_section = [&](const auto& test) {
    return std::ranges::any_of(t.feedforward, test) || std::ranges::any_of(t.inverse, test);
  };
  data.features["USES_PAIRS"] = any_section([](const Biquad& c) { return c[1] != 0; });
  data.features["USES_POLES"] = any_section([](const Biquad& c) { return c[2] != 1 || c[3] != 0; });
}

}  // namespace

void HinfController::add_runtime_data(RuntimeData& data, const Controller& controller) const {
  const Drive drive(controller.spec);
  const SampledController sampled{drive, *this, controller.valid_speeds, controller.start};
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
  std::vector<std::string> sources{"methods/hinf/step.c"};
  if (!tables.modes.empty()) sources.insert(sources.begin(), "methods/hinf/window.c");
  add_sampled_data(data, sampled, trim, sources);
  data.features["USES_BACK_OFF"] = trim.has_value();
  data.features["USES_HEAD_ALONE"] = head_alone;
  add_guard(data, sampled);
  add_tables(data, tables, controller.spec);
  // The memory holds the input times 1 + lambda recursion.
  data.meaning.insert(data.meaning.end(), tables.recursion.begin(), tables.recursion.end());
}

RuntimeData HinfController::version1_data(const Controller& controller) const {
  RuntimeData data = version1_common_data(controller.spec, controller.valid_speeds);
  add_version1_sampled_data(data, controller.spec, controller.start);
  add_tables(data, tables, controller.spec);
  return data;
}

std::unique_ptr<Runtime> HinfController::host(RuntimeData data, Precision precision) const {
  return host_in<HinfHost>(precision, std::move(data));
}

}  // namespace posctl
