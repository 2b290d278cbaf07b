#include "methods/harmonic/runtime_data.hpp"

#include "methods/controller.hpp"
#include "methods/harmonic/calibration_plan.hpp"

namespace posctl {
namespace {

using enum RuntimeData::Type;

constexpr double kChores = 7;  // POSCTL_CHORES

void add_sources(RuntimeData& data, bool calibrates) {
  const auto own = [](const char* file) { return std::string("methods/harmonic/") + file; };
  data.types.push_back(own("types.h"));
  data.members.push_back(own("state.h"));
  data.calls.push_back(own("calls.h"));
  data.saved = own("saved.h");
  data.sources.push_back(own("angle.c"));
  if (calibrates) {
    data.types.push_back(own("calibration_types.h"));
    data.calls.push_back(own("calibration_calls.h"));
    data.sources.push_back(own("calibration.c"));
  }
  for (const char* file : {"residual.c", "tuning.c", "watch.c", "window.c", "chores.c", "step.c",
                           "setup.c", "snapshot.c"})
    data.sources.push_back(own(file));
  data.sources.emplace_back("runtime/fault.c");
  data.features["HAS_CALIBRATION"] = calibrates;
}

/// For each order, the complex amplitude of these terms: a sin(x + phase) = Re(c exp(j x)).
Vector amplitudes(const std::vector<Harmonic>& terms, const Vector& orders) {
  Vector parts;
  for (const double order : orders) {
    Complex sum;
    for (const Harmonic& term : terms) {
      if (term.order == order) sum += term.amplitude * std::polar(1.0, term.phase - kPi / 2);
    }
    parts.insert(parts.end(), {sum.real(), sum.imag()});
  }
  return parts;
}

void add_angle(RuntimeData& data, const Spec& spec, const Vector& orders) {
  const double counts = spec.counts_per_period();
  const auto wrap = static_cast<double>(spec.encoder().wraps_at);
  data.define("COUNT_ANGLE", real, spec.period / counts, "rad");
  data.define("PERIODS_PER_RAD", real, 1 / spec.period, "");
  data.define("EXACT_PERIOD_COUNTS", real, counts, "counts in a period");
  data.define("PERIOD_COUNTS", bits, std::round(counts), "the same, rounded");
  data.define("WRAP", bits, std::fmod(wrap, 0x1p32), "the counter's modulus; 0 for 2^32");
  data.features["HAS_MODULUS"] = wrap < 0x1p32;
  data.define("HALF_WRAP", bits, std::min(std::floor(wrap / 2), 0x1p31 - 1), "");
  data.define("MAX_OFFSET", real, 2000 * spec.period / std::ranges::max(orders),
              "rad in 2000 cycles of the highest order");

  const auto whole = [](double x) { return x == std::floor(x); };
  data.features["USES_WHOLE_PERIOD"] = whole(counts) && std::ranges::all_of(orders, whole);

  Vector steps;
  Vector rates;
  for (int i = 0; i <= count(orders); ++i) {
    const double order = i < count(orders) ? orders[i] : 1;
    // Long division, a word at a time. std::fmod is exact.
    double rest = std::fmod(order, counts);
    for (int word = 0; word < 2; ++word) {
      const double shifted = std::ldexp(rest, 32);
      rest = std::fmod(shifted, counts);
      steps.push_back(std::round((shifted - rest) / counts));
    }
    if (i < count(orders)) rates.push_back(order / spec.period * 0x1p20);
  }
  data.tables.push_back({"orders", real, orders, 0, "Cycles per period."});
  data.tables.push_back({"steps", bits, steps, 2,
                         "2^64 times the cycles in a count, the high word first: of each order, "
                         "then of the period."});
  data.tables.push_back({"offset_rates", real, rates, 0, "2^20 times the cycles in a radian."});
  data.tables.push_back({"sines", real, sine_table(), 0, "sin(2 pi (i + 1/2) / 256)."});
}

void add_residual(RuntimeData& data, const Spec& spec, const HarmonicController& law) {
  const SpeedLoop loop = spec.loop();
  data.define("INERTIA", real, law.residual.inertia, "input per rad/s^2");
  data.define("DAMPING", real, law.residual.damping, "input per rad/s");
  data.define("LAG_SHARE", real, law.residual.lag_share,
              "of its gap that the actuator closes in a tick");
  data.define("LOAD_RATE", real, law.residual.load_rate,
              "per period, at which the mean is followed");
  data.define("MAX_TRAVEL", real, 1 / law.residual.load_rate,
              "periods in a tick, for that to be stable");
  data.define("KP", real, loop.kp, "the user's loop");
  data.define("KI", real, loop.ki, "");
  data.define("KD", real, loop.kd, "");
  data.define("POSITION_GAIN", real, loop.position_gain, "per second");
  data.define("POSITION_LEAK", real,
              tick_angle(spec, std::ranges::min(law.orders), law.least_speed()) * loop.rate / 10,
              "per second; far below every order, so that rounding does not add up");
  data.features["USES_KD"] = loop.kd != 0;
  data.features["USES_POSITION_GAIN"] = loop.position_gain != 0;
}

/// How the user's speed estimate answers one count.
struct Estimate {
  double jump = 0;  ///< a bound on the share of a tick's speed that shows at once
  double lag = 0;   ///< s
};

Estimate estimate_of(const Spec& spec) {
  constexpr int kPoints = 4096;
  constexpr double kLowAngle = 1e-6;
  const SpeedFilter filter = spec.sensor.filter(1 / spec.loop().rate);
  Estimate result{0, -std::arg(filter.response(Point(kLowAngle))) / kLowAngle / spec.loop().rate};
  for (int i = 0; i < kPoints; ++i)
    result.jump += std::abs(filter.response(Point(kPi * (i + 0.5) / kPoints))) / kPoints;
  return result;
}

/// What tells steady running from a transient, and a sound sensor from a faulty one.
void add_thresholds(RuntimeData& data, const Drive& drive, const HarmonicController& law) {
  const Spec& spec = drive.spec();
  const SpeedLoop loop = spec.loop();
  const double hold = hold_time(spec, law);
  const double top = data.constant("MAX_SPEED");
  const double wander = spec.encoder().count_angle() * (1 + 3 * spec.encoder().noise);
  const double damping = std::abs(law.residual.damping);
  const Estimate estimate = estimate_of(spec);
  double input_per_torque = kInfinity;
  for (const double order : law.orders) {
    const double frequency = tick_angle(spec, order, spec.speed) * loop.rate;
    input_per_torque = std::min(input_per_torque, std::abs(cancelling_input(drive, frequency)));
  }
  const double most_input = law.max_torque * input_per_torque;

  data.define("QUANTUM", real, 2.5 * estimate.jump * wander * loop.rate,
              "rad/s by which rounding and noise alone can move the speed in a tick");
  data.define("COUNT_SLACK", real, 8 * wander, "rad by which they can move the angle");
  data.define("MAX_AGAINST", real, std::max(spec.period / 2, 16 * wander) + top * estimate.lag,
              "rad that the count may run against the speed, which lags in a reversal");
  // A loop without an integrator has a steady error of any size.
  data.define("CALM_ERROR", real,
              loop.ki == 0
                  ? data.constant("SPEED_LIMIT")
                  : std::max(most_input / (std::abs(loop.kp) + damping), 4 * wander / hold),
              "rad/s; the largest ripple cannot hold the speed further from the set point");
  data.define(
      "CALM_CHANGE", real,
      std::max(most_input / 8 / (std::abs(law.residual.inertia) / hold + damping), 2e-3 * top),
      "rad/s; a change of set point that takes half the largest ripple's input");
  data.define("LEAST_SPEED", real, law.least_speed(), "rad/s; nothing is learned below it");
  data.define("HOLD_TIME", real, hold, "s in which a change of set point is forgotten");
  data.define("FADE_TIME", real, std::max({2 * hold, 0.1, 40 * kChores / loop.rate}), "s");
  data.define("WINDOW_TIME", real, least_window_time(spec, law), "s that a window lasts at least");
  data.define("LEAST_PERIODS", real, least_window_periods(law), "in a window");
  data.define("NUDGE", real, loop.ki * spec.encoder().count_angle() / 2,
              "half of what the loop's integrator answers a count with");
}

/// The add-on with every order at its bound. An amplitude is only cut back to that once in a while,
/// and may pass it in between.
double plausible_input(const HarmonicController& law) {
  double most = 0;
  for (const Vector& numbers : law.schedule.rows) {
    double sum = 0;
    for (const OrderTuning& order : HarmonicRow::from(numbers).orders) sum += std::abs(order.play);
    most = std::max(most, sum);
  }
  return law.max_torque * most;
}

void add_learning(RuntimeData& data, const Drive& drive, const HarmonicController& law) {
  const Spec& spec = drive.spec();
  const double largest = std::ranges::max(law.ripples);
  const double full_doubt = HarmonicController::kMostBlur / 2 * largest;
  data.define("LEAD_TIME", real, law.lead_time, "s: the dead time and half a tick");
  data.define("MAX_TORQUE", real, law.max_torque, "of any order");
  const double span = data.constant("MAX_OUTPUT") - data.constant("MIN_OUTPUT");
  data.define("MAX_ADDED", real,
              std::min(span / 2, plausible_input(law) + std::abs(data.constant("NUDGE"))),
              "half the actuator's span, or every order at its bound and the nudge");
  data.define("NOISE_SHARE", real, law.rates_given ? 1e6 : HarmonicController::kNoiseShare,
              "the rate times the scatter, over the ripple squared, at most");
  data.define("LEAST_RATE", real, HarmonicController::kLeastRate, "per period");
  data.define("FULL_DOUBT", real, full_doubt, "of an order that has not been learned");
  data.define("FIRST_DOUBT", real, spec.preload ? largest / 20 : full_doubt, "after posctl_init()");

  Vector factors;
  for (const double order : law.orders) {
    const Complex factor =
        1.0 / cancelling_input(drive, tick_angle(spec, order, spec.speed) * spec.loop().rate);
    factors.insert(factors.end(), {factor.real(), factor.imag()});
  }
  const std::vector<Harmonic> none;
  data.tables.push_back(
      {"ripples", real, law.ripples, 0, "The torque that is expected of each order."});
  data.tables.push_back({"preload", real,
                         amplitudes(spec.preload ? spec.disturbance.harmonics : none, law.orders),
                         2, "The complex torques to start with."});
  data.tables.push_back({"version1_factors", real, factors, 2,
                         "The torque that a unit of input cancels at the design speed."});
  data.add_schedule(law.schedule, count(law.schedule.speeds),
                    "For each node: the posctl_tuning of each order, then the bandwidth.");
}

void add_calibration(RuntimeData& data, const Spec& spec, const HarmonicController& law,
                     const HarmonicCalibration& plan) {
  const double bound = sensor_error_bound(spec);
  const double ticks = plan.fast_periods * spec.period / plan.fast_speed * spec.loop().rate;
  // Each count's edge is a fresh sample, and so is each tick if there are fewer of those.
  const double samples = std::min(ticks, plan.fast_periods * spec.counts_per_period());
  const double noise =
      spec.sensor.rounding(plan.fast_speed).angle * std::sqrt(plan.orders() / samples);
  const bool preloaded = spec.preload && spec.sensor.error.measured();
  data.publish("SENSOR_ORDERS", integer, plan.orders(), "of those, in the sensor's error");
  data.publish("SLOW_SPEED", real, plan.slow_speed, "rad/s; a calibration's speeds");
  data.publish("FAST_SPEED", real, plan.fast_speed, "rad/s");
  data.publish("CALIBRATION_TIME", real, std::ceil(plan.seconds(spec.period)), "s, about");
  data.define("CALIBRATION_RAMP", real, plan.ramp, "rad/s^2");
  data.define("STAGES", integer, count(plan.stage_windows), "");
  data.define("SLOW_PERIODS", real, plan.slow_periods, "in a window");
  data.define("FAST_PERIODS", real, plan.fast_periods, "");
  data.define("EASING", real, std::min(8 * kChores * count(law.orders) / ticks, 1.0),
              "of its gap that a correction closes at each visit: all but exp(-8) in a window");
  data.define("MAX_ERROR", real, 1.5 * bound + 3 * noise, "rad; more is not plausible of an order");
  data.define("SETTLED_ERROR", real, 0.2 * bound + 6 * noise, "rad that the last window may find");
  data.features["USES_PRELOADED_ERROR"] = preloaded;
  const std::vector<Harmonic> none;
  data.tables.push_back(
      {"stage_windows", bits, plan.stage_windows, 0, "The windows of each stage."});
  data.tables.push_back({"error_gains", real, plan.gains, 2,
                         "The sensor's error, in rad, for a unit of residual at the fast speed."});
  data.tables.push_back(
      {"safe_speeds", real, plan.safe_speeds, 2,
       "Between these, in rad/s, an order's ripple outweighs the sensor's error."});
  data.tables.push_back(
      {"preload_error", real,
       amplitudes(preloaded ? spec.sensor.error.harmonics : none, sensor_error_orders(spec)), 2,
       "The complex error to start with, rad."});
}

}  // namespace

Vector sine_table() {
  Vector sines;
  for (int i = 0; i < 256 + 64; ++i) sines.push_back(std::sin(kTwoPi * (i + 0.5) / 256));
  return sines;
}

void HarmonicController::add_runtime_data(RuntimeData& data, const Controller& controller) const {
  const Spec& spec = controller.spec;
  const Drive drive(spec);
  add_sources(data, calibration.has_value());
  data.publish("ORDERS", integer, count(orders), "that are learned");
  data.publish("MEMORY", integer, 2 * count(orders), "");
  data.publish("TICK_RATE", real, spec.loop().rate, "Hz");
  data.define("TICK", real, 1 / spec.loop().rate, "s");
  data.define("REFERENCE_SLACK", real, 0, "");
  add_angle(data, spec, orders);
  add_residual(data, spec, *this);
  add_thresholds(data, drive, *this);
  add_learning(data, drive, *this);
  if (calibration) add_calibration(data, spec, *this, *calibration);
  if (clock_speed) data.define("CLOCK_COUNTS", real, *clock_speed / spec.count_speed(), "");

  data.meaning = orders;
  data.meaning.insert(data.meaning.end(),
                      {spec.counts_per_period(), static_cast<double>(spec.disturbance.enters),
                       calibration ? static_cast<double>(calibration->orders()) : 0});
}

}  // namespace posctl
