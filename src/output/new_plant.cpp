// The part of measured_plant.hpp that makes up what a first plant file needs, and no log shows.
#include <fmt/ranges.h>

#include <algorithm>
#include <set>

#include "core/embedded.hpp"
#include "core/limits.hpp"
#include "core/text.hpp"
#include "output/measured_plant.hpp"
#include "text/fill.hpp"

namespace posctl {
namespace {

constexpr double kAssumedCounts = 16384;
constexpr int kAssumedSamples = 32;

/// The keys that belong to a method, and what of them was assumed.
struct Setting {
  std::string text;
  std::vector<std::string> notes;
};

std::string speed_keys(const Range& speeds) {
  const auto in_rpm = [](double speed) {
    return fmt::format("\"{} rpm\"", figure(speed / kRpm, 3));
  };
  const std::string speed =
      fmt::format("\"speed\": {},\n  ", in_rpm(std::sqrt(speeds.min * speeds.max)));
  if (speeds.max < 1.5 * speeds.min) return speed + R"(// "speed_range": ["... rpm", "... rpm"],)";
  return speed + fmt::format("\"speed_range\": [{}, {}],", in_rpm(speeds.min), in_rpm(speeds.max));
}

/// A PI whose zero is at the shaft's corner, or a fifth of its crossover if that is higher. The
/// crossover is where the small lags cost 0.2 rad, and below where a resonance could take the loop.
std::string assumed_loop(const Identification& drive, double tick, double filter_time) {
  double crossover = 0.2 / (drive.delay.value + drive.delay_uncertainty +
                            drive.lag.value_or(Measured{}).value + tick + filter_time);
  if (drive.resonance) {
    crossover = std::min(crossover, drive.resonance->damping_ratio.value * kTwoPi *
                                        drive.resonance->frequency.value / 4);
  }
  const double kp = crossover / drive.acceleration.value;
  const double corner = drive.gain ? drive.acceleration.value / drive.gain->value : 0;
  return fmt::format(R"({{"rate": "{} Hz", "kp": {:.2g}, "ki": {:.2g}}})", figure(1 / tick, 2), kp,
                     kp * std::max(corner, crossover / 5));
}

std::string encoder_keys(const Identification& drive, const Log& log) {
  constexpr double kRoundingVariance = 1.0 / 12;  // counts squared
  constexpr double kLeastVariance = 0.01;         // a tenth of a count, RMS
  if (!log.counts_per_rev) return fmt::format("\"counts_per_rev\": {}, // ASSUMED", kAssumedCounts);
  std::string keys = fmt::format("\"counts_per_rev\": {},", *log.counts_per_rev);
  if (log.wraps_at) keys += fmt::format("\n    \"wraps_at\": {:.0f},", *log.wraps_at);
  const double variance =
      std::pow(drive.noise * *log.counts_per_rev / kTwoPi, 2) - kRoundingVariance;
  if (drive.fits_angle && variance > kLeastVariance)
    keys += fmt::format("\n    \"noise\": {:.2g}, // RMS, in counts", std::sqrt(variance));
  return keys;
}

/// Empty where the method's default serves, which is to learn every order of the ripple.
std::string orders_key(const Identification& drive, bool has_ripple) {
  if (has_ripple && count(drive.ripple) <= limits::kLearnedOrders) return "";
  std::vector<MeasuredOrder> terms = drive.ripple;
  std::ranges::sort(terms, std::greater(), [](const auto& one) { return one.amplitude.value; });
  for (const auto* more : {&drive.per_input, &drive.sensor_error})
    terms.insert(terms.end(), more->begin(), more->end());
  std::set<double> orders;
  for (const MeasuredOrder& one : terms)
    if (count(orders) < limits::kLearnedOrders) orders.insert(one.order);
  return fmt::format(", \"orders\": [{:.7g}]", fmt::join(orders, ", "));
}

Setting add_on(const Identification& drive, const Log& log, bool has_ripple) {
  // A log may be slower than its loop, which is surely faster than the shaft.
  const double tick =
      drive.time_constant ? std::min(drive.step, drive.time_constant->value / 5) : drive.step;
  const double filter_time = drive.loop ? 0 : 4 * tick;
  std::vector<std::string> notes;
  if (!drive.loop) {
    notes.emplace_back(
        "speed_loop and sensor.filter_time are assumed: put in your own, or measure them with "
        "identify --set-point.");
  }
  if (!log.counts_per_rev) notes.emplace_back("sensor.counts_per_rev is assumed: put in your own.");
  return {
      fmt::format(
          R"(// {}, with the error e in rad/s. Each tick:
  // I += ki * e / rate; u = kp * e + I + the add-on.
  "speed_loop": {},

  "sensor": {{
    "kind": "encoder",
    {}
    "filter_time": {:.2g} // {}of the low-pass filter on your speed, in s
  }},

  // An add-on to your loop. If the sensor's zero is the same after every reset, "preload": true
  // starts the C with the ripple and the sensor's error that are given here.
  "design": {{"method": "harmonic"{}}})",
          drive.loop ? "Your own loop, as measured" : "ASSUMED: replace it with your own loop",
          drive.loop ? R"({"rate": 1, "kp": 0, "ki": 0})" : assumed_loop(drive, tick, filter_time),
          encoder_keys(drive, log), filter_time,
          drive.loop ? "" : "ASSUMED: ", orders_key(drive, has_ripple)),
      notes};
}

/// A drive that the logs show reversing is taken to reach as far each way.
std::string actuator_text(const Range& inputs) {
  const double most = std::max(-inputs.min, inputs.max);
  std::vector<std::string> sides;
  if (inputs.min < 0) sides.push_back(fmt::format(R"("min": {:.6g})", -most));
  if (inputs.max > 0) sides.push_back(fmt::format(R"("max": {:.6g})", most));
  return fmt::format("{{{}}}", fmt::join(sides, ", "));
}

PlantText new_sensor_text(const Measurements& measured, const Log& first) {
  const std::string counts =
      first.counts_per_rev ? fmt::format("\n    \"counts_per_rev\": {},", *first.counts_per_rev)
                           : "";
  Spec spec;
  spec.method.family = AddOn{};
  spec.sensor.kind = Encoder{};
  return updated_plant_text(
      measured,
      fill(embedded_file("output/templates/measured_sensor.json.in"), {{"counts", counts}}), spec);
}

Setting by_angle(const Log& log) {
  const char* design = R"(

  // A whole speed controller that runs at each of those angles. posctl init shows the others.
  "design": {"method": "scheduled"})";
  const double edges = log.counts_per_rev.value_or(0);
  if (log.at_edges && edges >= 8 && edges == std::round(edges)) {
    return {
        fmt::format("\"samples_per_period\": {},\n  \"sensor\": {{\"kind\": \"edge_timing\"}},{}",
                    edges, design),
        {"The capture timer is assumed to be exact: give its sensor.timer_rate."}};
  }
  return {fmt::format("// ASSUMED: the speed is measured, without error, at this many angles in a "
                      "turn.\n  \"samples_per_period\": {},{}",
                      kAssumedSamples, design),
          {"There is no ripple in the file, and the sensor is assumed: put in your own."}};
}

}  // namespace

PlantText new_plant_text(const Measurements& measured, const Log& first) {
  if (!measured.drive) return new_sensor_text(measured, first);
  const Identification& drive = *measured.drive;
  const bool has_ripple = measured.table || !drive.ripple.empty();
  const bool adds_on =
      !first.at_edges && (has_ripple || !drive.sensor_error.empty() || !drive.per_input.empty());
  const Setting setting = adds_on ? add_on(drive, first, has_ripple) : by_angle(first);
  const std::string blank =
      fill(embedded_file("output/templates/measured_plant.json.in"),
           {{"speeds", speed_keys(drive.speeds)},
            {"travel",
             drive.travel
                 ? "\n\n  // The angles in rad between which the shaft swept.\n  \"travel\": null,"
                 : ""},
            {"actuator", actuator_text(drive.inputs)},
            {"method", setting.text}});
  Spec spec;
  if (adds_on) spec.method.family = AddOn{};
  if (adds_on) spec.sensor.kind = Encoder{};
  if (adds_on && drive.loop) spec.speed_loop.emplace();
  if (first.at_edges) spec.sensor.kind = EdgeTimer{};
  PlantText plant = updated_plant_text(measured, blank, spec);
  plant.notes.insert(plant.notes.end(), setting.notes.begin(), setting.notes.end());
  plant.notes.emplace_back(
      "actuator is only as wide as the logs' input, and the generated C keeps within it: widen it "
      "to your drive's limits.");
  return plant;
}

}  // namespace posctl
