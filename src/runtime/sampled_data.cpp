#include "runtime/sampled_data.hpp"

#include "lti/factor.hpp"

namespace posctl {
namespace {

constexpr double kStallIntervals = 2.5;  // of the longest that a valid speed has
constexpr double kStartLagFactor = 1.3;  // over the time constant of the start-up PI's zero
constexpr double kRampShare = 0.25;      // of what the actuator has to spare, in a calibration
constexpr double kOffsetMargin = 1.5;    // over what the sensor's accuracy allows
constexpr double kResponseLags = 3;      // time constants in which a lag passes 95 % of a step
constexpr int kLeastTermsPerStep = 16;
constexpr int kMostSolvingPeriods = 64;

void set_start(SampledConfig& config, const SampledController& controller) {
  const StartLaw& start = controller.start;
  config.timer_period = start.tick;
  config.slowest_speed = slowest_speed(controller.drive, controller.valid_speeds);
  config.stall_time =
      kStallIntervals * (config.missing_edges + 1) * config.sample_angle / config.slowest_speed;
  config.stop_slack = std::pow(controller.valid_speeds.min / 2, 2);
  config.start_kp = start.kp;
  config.start_ki = start.ki;
  // Without the lag, the PI's zero and the feedforward make the start overshoot.
  const double zero = start.ki == 0 ? 0 : (start.kp + config.steady) / start.ki;
  config.start_lag = kStartLagFactor * std::max(zero, 0.0);
}

void set_sensor(SampledConfig& config, const Spec& spec) {
  const EdgeTimer timer = spec.sensor.timer();
  config.missing_edges = timer.missing_edges;
  config.has_gap = timer.missing_edges > 0;
  if (config.has_gap) config.gap_spacing = spec.gap_spacing();
  config.captures = timer.timer_rate > 0;
  config.wrap_time = kNoLimit;
  if (!config.captures) return;
  const double wrap = std::ldexp(1.0, timer.timer_bits);
  config.speed_ticks = spec.sample_angle() * timer.timer_rate;
  config.quantum = 1 / config.speed_ticks;
  config.wrap_time = wrap / timer.timer_rate;
  config.timer_mask = static_cast<std::uint32_t>(wrap - 1);
}

/// The dead time, and the time constants of all but the slowest pole and of any inverse response.
double response_lag(const Drive& drive) {
  double lag = drive.spec().plant.delay + drive.spec().uncertainty.delay;
  Vector rates;
  for (const Complex pole : drive.model().poles) rates.push_back(std::abs(pole));
  rates.erase(std::ranges::min_element(rates));
  for (const Complex zero : drive.model().zeros) {
    if (zero.real() > 0) rates.push_back(std::abs(zero));
  }
  for (const double rate : rates) lag += 1 / rate;
  return lag;
}

/// Not for an unstable plant, which a cut output would not stop.
void set_runaway(SampledConfig& config, const Drive& drive) {
  const bool unstable =
      std::ranges::any_of(drive.model().poles, [](Complex pole) { return pole.real() > 0; });
  const double lag = response_lag(drive);
  if (!std::holds_alternative<EdgeTimer>(drive.spec().sensor.kind) || unstable ||
      !std::isfinite(lag))
    return;
  const TrimLaw plant = first_order_model(drive);
  config.forward_sign = std::copysign(1, plant.steady + plant.inertia);
  config.brake_limit = config.forward_sign > 0 ? config.min_output : -config.max_output;
  config.can_run_away = config.brake_limit < 0;
  config.effort_per_speed = std::abs(plant.steady);
  config.effort_per_acceleration = std::max(std::abs(plant.inertia), config.effort_per_speed * lag);
  config.response_time = kResponseLags * lag;
}

void set_preload(SampledConfig& config, const SampledController& controller) {
  const Drive& drive = controller.drive;
  const Spec& spec = drive.spec();
  config.preloads = true;
  config.measured_ripple =
      cancelling_memory(drive, close_loop(drive, controller.law, spec.speed), spec.speed);
  config.measured_widths = measured_widths(spec);
  config.preloads_widths = !config.measured_widths.empty();
}

void set_calibration(SampledConfig& config, const SampledController& controller,
                     const TrimLaw& trim) {
  const Drive& drive = controller.drive;
  const Spec& spec = drive.spec();
  const Range speeds = calibration_speeds(drive, intended_speeds(spec, controller.valid_speeds));
  config.calibrates = true;
  config.low_speed = speeds.min;
  config.high_speed = speeds.max;

  const double limit =
      trim.steady + trim.inertia > 0 ? spec.input_limits().max : spec.input_limits().min;
  const double spare =
      std::max(std::abs(limit - hardest_input(drive, speeds.max)), 0.1 * std::abs(limit));
  config.max_acceleration = std::min(kNoLimit, kRampShare * spare / std::abs(trim.inertia));
  // Many times what the start-up loop needs to settle, and the ramp from the top of the range.
  config.max_start_time = 20 * config.start_lag + 50 * controller.start.tick +
                          200 * spec.period / speeds.min + 2 * speeds.max / config.max_acceleration;

  // Two edges may be off in opposite directions, and some of the ripple is taken for an error.
  const double ripple_angle =
      spec.period / kTwoPi / speeds.max *
      uncompensated_rms(drive, close_loop(drive, controller.law, spec.speed), spec.speed);
  const double offset = 2 * kOffsetMargin * edge_error_size(spec).most + ripple_angle / 4 +
                        spec.sensor.rounding(speeds.max).angle;
  config.max_edge_offset = offset / spec.sample_angle();
  config.terms_per_step = std::max(kLeastTermsPerStep, config.memory / kMostSolvingPeriods);
  config.separation = separation_filter(drive, speeds);
}

}  // namespace

Range intended_speeds(const Spec& spec, const Range& valid_speeds) {
  if (spec.speed_range) return valid_speeds;
  return {std::clamp(spec.speed / 2, valid_speeds.min, valid_speeds.max),
          std::clamp(2 * spec.speed, valid_speeds.min, valid_speeds.max)};
}

double slowest_speed(const Drive& drive, const Range& valid_speeds) {
  if (!needs_calibration(drive.spec())) return valid_speeds.min;
  return std::min(valid_speeds.min,
                  calibration_speeds(drive, intended_speeds(drive.spec(), valid_speeds)).min);
}

std::optional<TrimLaw> calibration_trim(const Drive& drive, const Range& valid_speeds) {
  if (!needs_calibration(drive.spec())) return std::nullopt;
  return design_trim(drive, calibration_speeds(drive, intended_speeds(drive.spec(), valid_speeds)));
}

SampledConfig sampled_config(const SampledController& controller,
                             const std::optional<TrimLaw>& trim) {
  const Drive& drive = controller.drive;
  const Spec& spec = drive.spec();
  SampledConfig config;
  config.min_speed = controller.valid_speeds.min;
  config.max_speed = controller.valid_speeds.max;
  config.min_output = std::max(spec.input_limits().min, -kNoLimit);
  config.max_output = std::min(spec.input_limits().max, kNoLimit);
  config.speed_limit = std::max(8 * config.max_speed, 100 * spec.speed);
  config.memory = spec.samples_per_period;
  config.sample_angle = spec.sample_angle();
  config.period = spec.period;
  config.steady = inverse_dc_gain(drive.model());
  config.load = drive.input_per_load() * (spec.load + spec.friction);
  config.inertia = trim ? trim->inertia : 0;
  config.trim_lag = trim ? trim->lag : 0;
  set_sensor(config, spec);
  set_start(config, controller);
  if (controller.guarded) set_runaway(config, drive);
  if (spec.preload) set_preload(config, controller);
  if (needs_calibration(spec) && trim) set_calibration(config, controller, *trim);
  config.corrects_widths = config.calibrates || config.preloads_widths;
  config.trusted_speed = config.corrects_widths ? trusted_speed(drive, controller.law) : kNoLimit;
  return config;
}

void add_sampled_config(RuntimeData& data, const SampledConfig& config) {
  config.add_to(data);
  // The zero of the angle is then the index's, not wherever the shaft was at the first start.
  data.meaning.push_back(config.preloads ? 1 : 0);
}

GuardLimits guard_limits(const SampledConfig& config, const SampledController& controller,
                         double speed) {
  if (!controller.guarded) return kNoGuard;
  const Drive& drive = controller.drive;
  const bool copies_edges = config.calibrates && speed <= config.trusted_speed;
  return guard_limits(drive, close_loop(drive, controller.law, speed), speed,
                      copies_edges ? edge_error_size(drive.spec()).rms : 0);
}

}  // namespace posctl
