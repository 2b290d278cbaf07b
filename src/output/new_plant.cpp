// The part of measured_plant.hpp that makes up what a first plant file needs, and no log shows.
#include <fmt/ranges.h>

#include <algorithm>

#include "core/embedded.hpp"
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
  std::string note;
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

Setting add_on(const Identification& drive, const Log& log, bool has_ripple) {
  // A log may be slower than its loop, which is surely faster than the shaft.
  const double tick =
      drive.time_constant ? std::min(drive.step, drive.time_constant->value / 5) : drive.step;
  const double filter_time = 4 * tick;
  std::string sensor = log.counts_per_rev
                           ? fmt::format("\"counts_per_rev\": {},", *log.counts_per_rev)
                           : fmt::format("\"counts_per_rev\": {}, // ASSUMED", kAssumedCounts);
  if (log.counts_per_rev && log.wraps_at)
    sensor += fmt::format("\n    \"wraps_at\": {:.0f},", *log.wraps_at);
  if (log.counts_per_rev && drive.fits_angle) {
    const double variance = std::pow(drive.noise * *log.counts_per_rev / kTwoPi, 2) - 1.0 / 12;
    if (variance > 0.01)  // what the rounding to counts does not explain
      sensor += fmt::format("\n    \"noise\": {:.2g}, // RMS, in counts", std::sqrt(variance));
  }
  Vector orders;
  for (const MeasuredOrder& one : drive.sensor_error) orders.push_back(one.order);
  return {fmt::format(
              R"(// ASSUMED: replace it with your own loop, with the error e in rad/s. Each tick:
  // I += ki * e / rate; u = kp * e + I + the add-on.
  "speed_loop": {},

  "sensor": {{
    "kind": "encoder",
    {}
    "filter_time": "{}" // ASSUMED: of the low-pass filter on your speed
  }},

  // An add-on to your loop. If the sensor's zero is the same after every reset, add
  // "preload": true, and the C starts with the ripple and the sensor's error that are given here.
  "design": {{"method": "harmonic"{}}})",
              assumed_loop(drive, tick, filter_time), sensor,
              fmt::format("{} ms", figure(1e3 * filter_time, 2)),
              has_ripple ? "" : fmt::format(", \"orders\": [{}]", fmt::join(orders, ", "))),
          fmt::format("speed_loop{} sensor.filter_time are assumed: put in your own.",
                      log.counts_per_rev ? " and" : ", sensor.counts_per_rev and")};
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
        "The capture timer is assumed to be exact: give its sensor.timer_rate."};
  }
  return {fmt::format("// ASSUMED: the speed is measured, without error, at this many angles in a "
                      "turn.\n  \"samples_per_period\": {},{}",
                      kAssumedSamples, design),
          "There is no ripple in the file, and the sensor is assumed: put in your own."};
}

}  // namespace

PlantText new_plant_text(const Measurements& measured, const Log& first) {
  if (!measured.drive) return {};
  const Identification& drive = *measured.drive;
  const bool has_ripple = measured.table || !drive.ripple.empty();
  const bool adds_on = !first.at_edges && (has_ripple || !drive.sensor_error.empty());
  const Setting setting = adds_on ? add_on(drive, first, has_ripple) : by_angle(first);
  const auto [least, most] = std::ranges::minmax(drive.replay.input);
  const std::string blank = fill(embedded_file("output/templates/measured_plant.json.in"),
                                 {{"speeds", speed_keys(drive.speeds)},
                                  {"inputs", figure(least, 3) + " to " + figure(most, 3)},
                                  {"method", setting.text}});
  Spec spec;
  if (adds_on) spec.method.family = AddOn{};
  if (adds_on) spec.sensor.kind = Encoder{};
  if (first.at_edges) spec.sensor.kind = EdgeTimer{};
  PlantText plant = updated_plant_text(measured, blank, spec);
  plant.notes.push_back(setting.note);
  return plant;
}

}  // namespace posctl
