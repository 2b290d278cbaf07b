#include "runtime/sampled_data.hpp"

#include "lti/factor.hpp"

namespace posctl {
namespace {

using enum RuntimeData::Type;

constexpr double kStallIntervals = 2.5;  // of the longest that a valid speed has
constexpr double kStartLagFactor = 1.3;  // over the time constant of the start-up PI's zero
constexpr double kRampShare = 0.25;      // of what the actuator has to spare, in a calibration
constexpr double kOffsetMargin = 1.5;    // over what the sensor's accuracy allows
constexpr int kLeastTermsPerStep = 16;
constexpr int kMostSolvingPeriods = 64;

void add_start(RuntimeData& data, const SampledController& controller) {
  const Spec& spec = controller.drive.spec();
  const StartLaw& start = controller.start;
  const double slowest = slowest_speed(controller.drive, controller.valid_speeds);
  data.publish("TIMER_PERIOD", real, start.tick, "s; call the timer at least this often");
  data.define("SLOWEST_SPEED", real, slowest, "rad/s; a calibration may be below the valid range");
  data.define(
      "STALL_TIME", real,
      kStallIntervals * (spec.sensor.timer().missing_edges + 1) * spec.sample_angle() / slowest,
      "s without a sample that mean a stall");
  data.define("STOP_SLACK", real, std::pow(controller.valid_speeds.min / 2, 2),
              "a jump of the set point that is always accepted, squared");
  data.define("START_KP", real, start.kp, "the start-up PI");
  data.define("START_KI", real, start.ki, "per second");
  // Without the lag, the PI's zero and the feedforward make the start overshoot.
  const double zero = start.ki == 0 ? 0 : (start.kp + data.constant("STEADY")) / start.ki;
  data.define("START_LAG", real, kStartLagFactor * std::max(zero, 0.0), "s; smooths its set point");
}

void add_timer(RuntimeData& data, const Spec& spec) {
  const EdgeTimer timer = spec.sensor.timer();
  const double speed_ticks = spec.sample_angle() * timer.timer_rate;
  const double wrap = std::ldexp(1.0, timer.timer_bits);
  const bool counted = data.features["HAS_CAPTURE"] = timer.timer_rate > 0;
  data.define("QUANTUM", real, counted ? 1 / speed_ticks : 0,
              "one timer tick in rad/s, over the speed squared");
  data.define("WRAP_TIME", real, counted ? wrap / timer.timer_rate : kNoLimit,
              "s in which the capture timer wraps");
  if (!counted) return;
  data.define("TIMER_MASK", bits, wrap - 1, "the capture timer's largest value");
  data.define("SPEED_TICKS", real, speed_ticks, "rad/s times the ticks between two edges");
}

void add_preload(RuntimeData& data, const SampledController& controller) {
  const Drive& drive = controller.drive;
  const Spec& spec = drive.spec();
  Vector widths;
  Vector memory;
  if (spec.preload) {
    widths = measured_widths(spec);
    memory = cancelling_memory(drive, close_loop(drive, controller.law, spec.speed), spec.speed);
    data.define("MEASURED_WIDTHS", integer, count(widths), "");
    data.define("MEASURED_CELLS", integer, count(memory), "");
  }
  data.features["USES_PRELOAD"] = data.features["HAS_MEASURED_RIPPLE"] = spec.preload;
  data.features["HAS_MEASURED_WIDTHS"] = !widths.empty();
  data.tables.push_back({"measured_widths", real, widths, 0, "The widths of sensor.error."});
  data.tables.push_back({"measured_ripple", real, memory, 0, "The memory to start with."});
  // The zero of the angle is then the index's, not wherever the shaft was at the first start.
  data.meaning.push_back(spec.preload ? 1 : 0);
}

void add_calibration(RuntimeData& data, const SampledController& controller, const TrimLaw& trim) {
  const Drive& drive = controller.drive;
  const Spec& spec = drive.spec();
  const int edges = spec.samples_per_period;
  const Range speeds = calibration_speeds(drive, intended_speeds(spec, controller.valid_speeds));
  data.publish("LOW_SPEED", real, speeds.min, "rad/s; a calibration runs at these two");
  data.publish("HIGH_SPEED", real, speeds.max, "rad/s");

  const double limit =
      trim.steady + trim.inertia > 0 ? spec.input_limits().max : spec.input_limits().min;
  const double spare =
      std::max(std::abs(limit - hardest_input(drive, speeds.max)), 0.1 * std::abs(limit));
  const double acceleration = std::min(kNoLimit, kRampShare * spare / std::abs(trim.inertia));
  data.define("MAX_ACCELERATION", real, acceleration, "rad/s^2, in a calibration");
  // Many times what the start-up loop needs to settle, and the ramp from the top of the range.
  data.define("MAX_START_TIME", real,
              20 * data.constant("START_LAG") + 50 * controller.start.tick +
                  200 * spec.period / speeds.min + 2 * speeds.max / acceleration,
              "s for the start-up loop to reach the low speed");

  // Two edges may be off in opposite directions, and some of the ripple is taken for an error.
  const double ripple_angle =
      spec.period / kTwoPi / speeds.max *
      uncompensated_rms(drive, close_loop(drive, controller.law, spec.speed), spec.speed);
  const double offset = 2 * kOffsetMargin * edge_error_size(spec).most + ripple_angle / 4 +
                        spec.sensor.rounding(speeds.max).angle;
  data.define("MAX_EDGE_OFFSET", real, offset / spec.sample_angle(),
              "pitches by which one edge can plausibly be off against another");
  data.define("TERMS_PER_STEP", integer, std::max(kLeastTermsPerStep, edges / kMostSolvingPeriods),
              "of the convolution");
  data.tables.push_back({"separation", real, separation_filter(drive, speeds), 0,
                         "Turns the difference between the two speeds into the ripple's share."});
  data.types.emplace_back("runtime/calibration_state.h");
  data.calls.emplace_back("runtime/calibration_calls.h");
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

void add_sampled_data(RuntimeData& data, const SampledController& controller,
                      const std::optional<TrimLaw>& trim, const std::vector<std::string>& sources) {
  const Drive& drive = controller.drive;
  const Spec& spec = drive.spec();
  data.members.emplace_back("runtime/sampled_state.h");
  data.calls.emplace_back("runtime/sampled_calls.h");
  data.publish("MEMORY", integer, spec.samples_per_period, "samples in a period");
  data.publish("SAMPLE_ANGLE", real, spec.sample_angle(), "rad between samples");
  data.define("PERIOD", real, spec.period, "rad");
  data.define("STEADY", real, inverse_dc_gain(drive.model()), "input that holds 1 rad/s");
  data.define("LOAD", real, drive.input_per_load() * (spec.load + spec.friction),
              "input that carries the load and the friction");
  data.define("INERTIA", real, trim ? trim->inertia : 0, "input for 1 rad/s^2");
  data.define("TRIM_LAG", real, trim ? trim->lag : 0, "s; the dead time that the trim allows for");
  data.define("MISSING_EDGES", integer, spec.sensor.timer().missing_edges,
              "in each gap of the wheel");
  data.features["HAS_GAP"] = spec.sensor.timer().missing_edges > 0;
  data.define("GAP_SPACING", integer, data.has("HAS_GAP") ? spec.gap_spacing() : 0,
              "edges from one gap to the next");
  add_start(data, controller);
  add_timer(data, spec);
  add_preload(data, controller);

  const bool calibrates = data.features["HAS_CALIBRATION"] = needs_calibration(spec) && trim;
  const bool corrects = data.features["HAS_WIDTHS"] = calibrates || data.has("HAS_MEASURED_WIDTHS");
  data.define("TRUSTED_SPEED", real, corrects ? trusted_speed(drive, controller.law) : kNoLimit,
              "rad/s; above it nothing is learned until the sensor's error is known");
  if (calibrates) add_calibration(data, controller, *trim);

  data.sources.emplace_back("runtime/sampled.c");
  data.sources.insert(data.sources.end(), sources.begin(), sources.end());
  for (const auto& [name, wanted] :
       std::initializer_list<std::pair<const char*, bool>>{{"guard", true},
                                                           {"fault", true},
                                                           {"review", true},
                                                           {"widths", corrects},
                                                           {"calibration", calibrates},
                                                           {"sample", true},
                                                           {"gap", data.has("HAS_GAP")},
                                                           {"edges", true},
                                                           {"capture", data.has("HAS_CAPTURE")},
                                                           {"start", true},
                                                           {"snapshot", true}}) {
    if (wanted) data.sources.push_back(std::string("runtime/") + name + ".c");
  }
  if (data.has("HAS_CAPTURE")) data.calls.emplace_back("runtime/capture_calls.h");
}

GuardLimits guard_limits(const RuntimeData& data, const SampledController& controller,
                         double speed) {
  if (!data.guarded) return kNoGuard;
  const Drive& drive = controller.drive;
  const bool copies_edges = data.has("HAS_CALIBRATION") && speed <= data.constant("TRUSTED_SPEED");
  return guard_limits(drive, close_loop(drive, controller.law, speed), speed,
                      copies_edges ? edge_error_size(drive.spec()).rms : 0);
}

}  // namespace posctl
