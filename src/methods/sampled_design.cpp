#include "methods/sampled_design.hpp"

#include "core/error.hpp"
#include "core/text.hpp"
#include "methods/controller.hpp"
#include "runtime/sampled_data.hpp"

namespace posctl {
namespace {

/// Ripple and a load step may make an interval this many times as long as the set point does.
constexpr double kWrapMargin = 1.25;
/// Of the pitch. Beyond it, a wide interval cannot be told from a missed edge.
constexpr double kLargestEdgeError = 0.25;
/// The work of a calibration grows with the square of this.
constexpr int kMostEdges = 8192;

constexpr const char* kPreloadInstead =
    "Or measure the error, give it as sensor.error without an accuracy, and set design.preload.";

}  // namespace

Range without_wrapping(const Drive& drive, Range valid_speeds) {
  const Spec& spec = drive.spec();
  const EdgeTimer timer = spec.sensor.timer();
  if (timer.timer_rate == 0) return valid_speeds;
  const double wrap_time = std::ldexp(1.0, timer.timer_bits) / timer.timer_rate;
  const double widest =
      (timer.missing_edges + 1) * spec.sample_angle() + 2 * edge_error_size(spec).most;
  const double least = kWrapMargin * widest / wrap_time;
  if (!spec.speed_range) valid_speeds.min = std::clamp(least, valid_speeds.min, spec.speed);
  const double slowest = slowest_speed(drive, valid_speeds);
  if (slowest >= least) return valid_speeds;
  throw infeasible(
      "timer_wraps", "sensor.timer_bits",
      fmt::format("{} bits at {} Hz wrap in {}, and at {} the edges are {} apart", timer.timer_bits,
                  figure(timer.timer_rate, 9), seconds(wrap_time), rpm(slowest),
                  seconds(widest / slowest)),
      fmt::format("Use a timer of {} bits, or divide its clock to under {} Hz, or stay above {}.",
                  timer.timer_bits + std::ceil(std::log2(least / slowest)),
                  figure(timer.timer_rate * slowest / least, 3), rpm(least)));
}

void check_calibration(const Controller& controller) {
  const Spec& spec = controller.spec;
  if (!needs_calibration(spec)) return;
  const char* field = spec.sensor.error.accuracy > 0 ? "sensor.accuracy" : "sensor.error";
  const double share = edge_error_size(spec).most / spec.sample_angle();
  if (share > kLargestEdgeError) {
    throw infeasible("calibration", field,
                     fmt::format("an edge may be off by {} % of the pitch; beyond {} % that looks "
                                 "like a missed edge",
                                 figure(100 * share, 3), 100 * kLargestEdgeError),
                     "Check the unit, or use only every second or fourth edge: lower "
                     "samples_per_period.");
  }
  if (spec.samples_per_period > kMostEdges) {
    throw infeasible("calibration", field,
                     fmt::format("{} edges are too many to calibrate; the most is {}",
                                 spec.samples_per_period, kMostEdges),
                     std::string("Lower samples_per_period. ") + kPreloadInstead);
  }
  if (!runtime_data(controller).flag("calibrates")) {
    throw infeasible(
        "calibration", field,
        "a calibration holds the input steady for whole periods, and this loop is not "
        "stable then",
        std::string("If the plant is stable, try the method \"scheduled\". ") + kPreloadInstead);
  }
}

std::vector<Fact> sensor_error_facts(const Drive& drive, const Law& law) {
  const Spec& spec = drive.spec();
  if (!spec.sensor.error.declared()) return {};
  if (spec.preload && spec.sensor.error.measured())
    return {{"sensor error", "preloaded: it needs no calibration"}};
  const double trusted = trusted_speed(drive, law);
  return {{"sensor error",
           fmt::format("edges off by up to {} % of the pitch; until it is calibrated it {}",
                       figure(100 * edge_error_size(spec).most / spec.sample_angle(), 2),
                       trusted > 0 ? "learns only up to " + rpm(trusted) : "learns at no speed")}};
}

}  // namespace posctl
