#include "analysis/stability.hpp"
#include "methods/controller.hpp"
#include "methods/scheduled/law.hpp"
#include "runtime/sampled_data.hpp"
#include "runtime/sampled_host.hpp"
#include "runtime/version1.hpp"

extern "C" const posctl_sampled_calls posctl_scheduled_float, posctl_scheduled_double;

namespace posctl {
namespace {

struct ScheduledConfig : SampledConfig {
  explicit ScheduledConfig(SampledConfig shared = {}) : SampledConfig(std::move(shared)) {}
#define POSCTL_FIELDS "methods/scheduled/config.def"
#include "runtime/config_members.hpp"
};

/// For each interval of the schedule, the more lenient of the limits at its ends.
void set_guard(ScheduledConfig& config, const SampledController& controller,
               const Schedule& schedule) {
  GuardLimits low;
  for (int node = 0; node < count(schedule.speeds); ++node) {
    const GuardLimits high = guard_limits(config, controller, schedule.speeds[node]);
    if (node > 0) {
      config.harmless_ripples.push_back(std::max(low.harmless_ripple, high.harmless_ripple));
      config.plausible_sizes.push_back(std::max(low.plausible_rms, high.plausible_rms));
    }
    low = high;
  }
}

/// Factors on the PI's gains, so that misplaced edges ask for no more input than the ripple would.
/// It is slowed as a whole, but stays as fast as the trim. Where that is not stable, it is left.
PiGains untrusted_gains(const Drive& drive, const ScheduledController& law, double speed) {
  const Spec& spec = drive.spec();
  const RepetitiveLaw full = law.at(speed).law;
  const double noise = speed * std::sqrt(2) * edge_error_size(spec).rms / spec.sample_angle();
  const double room = cancelling_rms(drive, close_loop(drive, law, speed), speed);
  const double slower = room / (noise * std::abs(full.kp + full.ki / 2));
  const PiGains least = first_order_model(drive).gains(spec.period / speed);
  const auto factor = [](double wanted, double least_gain, double gain) {
    return gain == 0 ? 1 : std::min(1.0, std::max(wanted, std::abs(least_gain / gain)));
  };
  const PiGains factors{factor(slower, least.kp, full.kp),
                        factor(slower * slower, least.ki / spec.samples_per_period, full.ki)};
  const bool stable = std::ranges::all_of(drive.corners(speed), [&](const Deviation& corner) {
    return is_stable(
        {drive.sampled(speed, corner), pi_feedback(factors.kp * full.kp, factors.ki * full.ki)});
  });
  return stable ? factors : PiGains{1, 1};
}

void set_untrusted_gains(ScheduledConfig& config, const SampledController& controller,
                         const ScheduledController& law) {
  for (int node = 1; node < count(law.schedule.speeds); ++node) {
    const double speed = std::min(law.schedule.speeds[node], controller.valid_speeds.max);
    const PiGains factors = untrusted_gains(controller.drive, law, speed);
    config.gentleness.insert(config.gentleness.end(), {factors.kp, factors.ki});
  }
}

void set_schedule(ScheduledConfig& config, const ScheduledController& law, const Spec& spec) {
  constexpr int kLeastHalvings = 5;
  const Schedule& schedule = law.schedule;
  config.taps = law.taps;
  config.filter_order = law.filter_order;
  config.reference_rate = law.reference_rate;
  config.sensor_lag = spec.sensor.sampling(1, 0).averaged ? 0.5 : 0;
  config.learn_from = law.learning_speeds().min;
  config.learn_to = law.learning_speeds().max;
  config.columns = count(schedule.rows[0]);
  config.nodes = count(schedule.speeds);
  config.halvings = kLeastHalvings;
  while (1 << config.halvings < config.nodes) ++config.halvings;
  config.speeds = schedule.speeds;
  config.speeds.resize(1 << config.halvings, schedule.speeds.back());
  for (const Vector& row : schedule.rows)
    config.rows.insert(config.rows.end(), row.begin(), row.end());
}

}  // namespace

void ScheduledController::add_runtime_data(RuntimeData& data, const Controller& controller) const {
  const Drive drive(controller.spec);
  const SampledController sampled{drive, *this, controller.valid_speeds, controller.start,
                                  controller.guarded};
  ScheduledConfig config(sampled_config(sampled, calibration_trim(drive, controller.valid_speeds)));
  config.backs_off = true;
  config.reference_slack = config.stop_slack;
  set_schedule(config, *this, controller.spec);
  set_guard(config, sampled, schedule);
  if (config.corrects_widths) set_untrusted_gains(config, sampled, *this);
  data.folder = "methods/scheduled";
  add_sampled_config(data, config);
  config.add_to(data);
}

RuntimeData ScheduledController::version1_data(const Controller& controller) const {
  RuntimeData data = version1_common_data(controller.spec, controller.valid_speeds);
  add_version1_sampled_data(data, controller.spec, controller.start);
  ScheduledConfig c;
  set_schedule(c, *this, controller.spec);
  add_version1_values(data, c.reference_slack, c.speed_slack, c.taps, c.filter_order,
                      c.reference_rate, c.sensor_lag, c.learn_from, c.learn_to, c.columns,
                      c.halvings, c.nodes, c.speeds, c.rows);
  return data;
}

std::unique_ptr<Runtime> ScheduledController::host(RuntimeData data, Precision precision) const {
  return std::make_unique<SampledHost>(
      precision == Precision::single ? posctl_scheduled_float : posctl_scheduled_double, data);
}

}  // namespace posctl
