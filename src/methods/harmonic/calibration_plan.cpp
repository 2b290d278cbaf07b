#include "methods/harmonic/calibration_plan.hpp"

#include "core/text.hpp"

namespace posctl {
namespace {

constexpr double kTopShare = 0.95;        // of the range, so that ripple stays within it
constexpr double kInputShare = 0.85;      // of the actuator's limit, for the steady input
constexpr double kSlowPeriodTime = 2;     // s; as slow as a calibration of a minute allows
constexpr double kLeastSpeedRatio = 3;    // fast over slow
constexpr double kLeastRampTime = 1.5;    // s to the fast speed
constexpr double kLongestRampTime = 10;   // s
constexpr double kFastWindowTime = 0.5;   // s, at least
constexpr double kFastWindowTicks = 600;  // at least; the error's noise is then 0.02 counts
constexpr double kLeftOver = 0.01;        // of the error, after all rounds
constexpr double kMostRounds = 6;
constexpr double kFastWindows = 8;  // of a stage; each makes a correction
/// Of what a window finds. With the plant's gain 30 % off, at most 0.44 of the error is left.
constexpr double kCorrectionShare = 0.8;

/// A little slower, where a tick has 0.382 counts over a whole number. Being the golden section,
/// that keeps the rounding's tones furthest from the low orders.
double off_whole_counts(const Spec& spec, double speed) {
  constexpr double kGolden = 0.381966;
  const double counts = speed / spec.count_speed();
  return counts < 4 ? speed : (std::floor(counts - kGolden) + kGolden) * spec.count_speed();
}

double fast_speed(const Drive& drive, const OrderGains& gains, const Range& range) {
  const Spec& spec = drive.spec();
  const Vector orders = sensor_error_orders(spec);
  const Range limits = spec.input_limits();
  const Range usable{limits.min < 0 ? kInputShare * limits.min : limits.min,
                     limits.max > 0 ? kInputShare * limits.max : limits.max};
  double best = kTopShare * range.max;
  std::ptrdiff_t most = -1;
  for (const double speed : geometric_speeds({best / 16, best}, 8)) {
    const std::ptrdiff_t followed =
        std::ranges::count_if(orders, [&](double order) { return gains.can_follow(order, speed); });
    if (followed < most || !usable.contains(drive.steady_input(speed))) continue;
    most = followed;
    best = speed;
  }
  return off_whole_counts(spec, best);
}

/// Half of what the actuator has to spare, either way.
double ramp(const Drive& drive, const HarmonicController& law, const HarmonicCalibration& plan) {
  const Range limits = drive.spec().input_limits();
  double spare = kInfinity;
  for (const double speed : {plan.slow_speed, plan.fast_speed}) {
    const double input = drive.steady_input(speed);
    spare = std::min({spare, limits.max - input, input - limits.min});
  }
  const double shortest = std::max(kLeastRampTime, 6 * hold_time(drive.spec(), law));
  const double time =
      2 * plan.fast_speed * std::abs(law.residual.inertia) / std::max(spare, 1e-300);
  return plan.fast_speed / std::max(shortest, std::min(time, kLongestRampTime));
}

double share_left_by_a_round(const Drive& drive, const HarmonicCalibration& plan) {
  double worst = 0;
  for (const double order : sensor_error_orders(drive.spec())) {
    const auto wobble = [&](double speed) {
      return std::abs(drive.disturbance_response(order * kTwoPi / drive.spec().period * speed)) /
             speed;
    };
    worst = std::max(worst, wobble(plan.fast_speed) / wobble(plan.slow_speed));
  }
  return worst;
}

/// The longest run of nodes at which learning does no harm at this order, whatever the phases. The
/// loop alone leaves at least ripple - |T| error on the shaft, and learning leaves the error.
Range safe_speeds(const Drive& drive, const HarmonicController& law, const OrderGains& gains,
                  double order) {
  const Spec& spec = drive.spec();
  const std::vector<Harmonic> declared = merged_harmonics(spec.disturbance);
  const auto term = std::ranges::find(declared, order, &Harmonic::order);
  if (term == declared.end()) return {};
  Range best;
  double first = 0;
  for (const double speed : law.schedule.speeds) {
    if (speed == 0) continue;
    const double error = sensor_error_bound(spec) * order * kTwoPi / spec.period * speed;
    const double ripple = term->amplitude * std::abs(gains.ripple_response(order, speed));
    const bool safe = ripple >= (1 + std::abs(1.0 - gains.sensitivity(order, speed))) * error;
    first = !safe ? 0 : first > 0 ? first : speed;
    if (safe && speed * best.min >= best.max * first) best = {first, speed};
  }
  return best;
}

}  // namespace

double sensor_error_bound(const Spec& spec) {
  double bound = spec.sensor.error.accuracy;
  for (const Harmonic& term : merged_harmonics({Entry::input, spec.sensor.error.harmonics}))
    bound = std::max(bound, term.amplitude);
  return bound;
}

double least_window_periods(const HarmonicController& law) {
  constexpr double kMostPeriods = 16;
  double spacing = 1;
  for (int i = 0; i < count(law.orders); ++i)
    spacing = std::min(spacing, order_spacing(law.orders, i));
  return std::min(std::round(1 / spacing), kMostPeriods);
}

double hold_time(const Spec& spec, const HarmonicController& law) {
  return -1 / (spec.loop().rate * std::log1p(-std::min(law.hold_rate, 0.999)));
}

double least_window_time(const Spec& spec, const HarmonicController& law) {
  return std::max(std::max(256, 40 * count(law.orders)) / spec.loop().rate,
                  2 * hold_time(spec, law));
}

HarmonicCalibration plan_calibration(const Drive& drive, const HarmonicController& law,
                                     const OrderGains& gains, const Range& range) {
  const Spec& spec = drive.spec();
  HarmonicCalibration plan;
  plan.fast_speed = fast_speed(drive, gains, range);
  plan.slow_speed =
      off_whole_counts(spec, std::min(std::max(range.min, spec.period / kSlowPeriodTime),
                                      plan.fast_speed / kLeastSpeedRatio));
  plan.ramp = ramp(drive, law, plan);
  // A tapered window needs two periods to keep neighbouring orders apart.
  const auto periods = [&](double seconds, double speed) {
    return std::max(2 * least_window_periods(law), std::ceil(seconds * speed / spec.period));
  };
  const double least = least_window_time(spec, law);
  plan.slow_periods = periods(least, plan.slow_speed);
  plan.fast_periods = periods(
      std::max({least, kFastWindowTime, kFastWindowTicks / spec.loop().rate}), plan.fast_speed);
  return plan;
}

std::vector<std::string> complete_calibration(HarmonicCalibration& plan, const Drive& drive,
                                              const HarmonicController& law,
                                              const OrderGains& gains) {
  const Spec& spec = drive.spec();
  const Vector orders = sensor_error_orders(spec);
  const HarmonicRow slow = HarmonicRow::from(law.schedule.at(plan.slow_speed));
  const double bandwidth = HarmonicRow::from(law.schedule.at(plan.fast_speed)).bandwidth;
  std::vector<std::string> warnings;
  double rate = OrderGains::kFastest;
  for (int i = 0; i < count(orders); ++i) {
    const double angle = tick_angle(spec, orders[i], plan.fast_speed);
    const Complex speed_per_rad = (1.0 - std::polar(1.0, -angle)) * spec.loop().rate;
    Complex gain = kCorrectionShare /
                   (gains.residual_response(orders[i], plan.fast_speed, bandwidth) * speed_per_rad);
    if (!gains.can_follow(orders[i], plan.fast_speed)) {
      gain = 0;
      warnings.push_back(fmt::format(
          "order {} of the sensor's error cannot be calibrated: it is too fast for the loop's rate "
          "or the counts. Leave it out, or measure it and set design.preload.",
          figure(orders[i], 8)));
    }
    const Range safe = safe_speeds(drive, law, gains, orders[i]);
    plan.gains.insert(plan.gains.end(), {gain.real(), gain.imag()});
    plan.safe_speeds.insert(plan.safe_speeds.end(), {safe.min, safe.max});
    if (slow.orders[i].rate > 0) rate = std::min(rate, slow.orders[i].rate);
  }

  const double left = share_left_by_a_round(drive, plan);
  const double needed = left < 1 ? std::ceil(std::log(kLeftOver) / std::log(left)) : kInfinity;
  if (needed > kMostRounds) {
    warnings.push_back(fmt::format(
        "the ripple moves the angle nearly as much at {} as at {}, so a calibration cannot tell it "
        "well from the sensor's error. Widen speed_range.",
        rpm(plan.fast_speed), rpm(plan.slow_speed)));
  }
  // A slow stage leaves exp(-3) of the torque's error, and the last exp(-6). For the sake of time,
  // a low rate lengthens them by half at most, and many rounds shorten those after the first.
  const double e_fold =
      least_window_periods(law) / (std::max(rate, OrderGains::kFastest / 1.5) * plan.slow_periods);
  const auto slow_windows = [&](double e_folds) {
    return std::max(2.0, std::round(e_folds * e_fold));
  };
  const int rounds = static_cast<int>(std::clamp(needed, 2.0, kMostRounds));
  for (int round = 0; round < rounds; ++round) {
    plan.stage_windows.insert(plan.stage_windows.end(),
                              {slow_windows(round == 0 || rounds == 2 ? 3 : 2), kFastWindows});
  }
  plan.stage_windows.push_back(slow_windows(6));
  return warnings;
}

}  // namespace posctl
