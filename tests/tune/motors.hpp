// Made-up motors of every kind, and what a tuning truly does to them. bench/tune.cpp uses them too.
#pragma once

#include <fmt/format.h>

#include <array>
#include <numeric>

#include "core/error.hpp"
#include "methods/plant_file.hpp"
#include "tune/procedure.hpp"
#include "tune/simulated_line.hpp"

namespace posctl::test {

struct TestMotor {
  std::string kind;
  Spec spec;
  tune::Bench bench;
  tune::Limits limits;
};

/// lag i' + i = u;  w' = acceleration (i + ripple) - damping w
inline StateSpace rigid_shaft(double acceleration, double damping, double lag) {
  return {{{-1 / lag, 0}, {acceleration, -damping}}, {1 / lag, 0}, {0, 1}, {0, acceleration}};
}

/// The same, with a load of `ratio` times its inertia on a belt. The sensor is on the motor.
inline StateSpace belted_shaft(double acceleration, double damping, double lag, double ratio,
                               double frequency, double damping_ratio) {
  const double k = frequency * frequency / (1 + 1 / ratio);
  const double c = 2 * damping_ratio * frequency / (1 + 1 / ratio);
  return {{{-1 / lag, 0, 0, 0},
           {acceleration, -damping - c, -k, c},
           {0, 1, 0, -1},
           {0, c / ratio, k / ratio, -c / ratio}},
          {1 / lag, 0, 0, 0},
          {0, 1, 0, 0},
          {0, acceleration, 0, 0}};
}

/// A gimbal motor that is driven by voltage, with a 12-bit magnetic sensor.
inline TestMotor gimbal_motor() {
  const Spec spec = parse_spec(R"({
    "plant": {"A": [[-2000, 0], [200, -30]], "B": [2000, 0], "C": [0, 1], "E": [0, 200], "delay": 2e-4},
    "speed": 5, "friction": 0.1, "actuator": {"min": -12, "max": 12},
    "disturbance": {"enters": "torque", "harmonics": [{"order": 12, "amplitude": 0.2, "phase": 1},
      {"order": 14, "amplitude": 0.15, "phase": 4}, {"order": 84, "amplitude": 0.25, "phase": 2}]},
    "sensor": {"kind": "encoder", "counts_per_rev": 4096, "noise": 0.4, "error": {"harmonics": [
      {"order": 1, "amplitude": 0.01, "phase": 0.5}, {"order": 2, "amplitude": 0.005, "phase": 3}]}},
    "speed_loop": {"rate": 1000, "kp": 0.2, "ki": 5, "jitter": 0.1},
    "design": {"method": "harmonic"}})");
  return {"gimbal", spec, {}, {30, 0.6, {}}};
}

constexpr std::array kMotorKinds{"gimbal", "outrunner", "stepper",   "heavy load",
                                 "belt",   "dead time", "end stops", "hanging load"};

/// Motor `index` is of kind index % 8. Its full scale is 1, so each torque is a share of that.
inline TestMotor random_motor(int index) {
  Random random(index, 19);
  const auto pick = [&](const Vector& values) {
    return values[static_cast<int>(random.uniform(0, count(values)))];
  };
  TestMotor motor = gimbal_motor();
  const std::string& kind = motor.kind = kMotorKinds[index % kMotorKinds.size()];
  const bool by_voltage =
      kind == "gimbal" || (kind != "outrunner" && kind != "stepper" && random.uniform() < 0.5);
  double acceleration =
      by_voltage ? random.log_uniform(600, 6000) : random.log_uniform(2000, 20000);
  double damping = by_voltage ? acceleration / random.log_uniform(40, 200) : random.uniform(0, 0.5);
  const double lag = random.log_uniform(1e-4, 1.5e-3);
  const double poles = pick({8, 10, 14, 22});
  const double slots = poles == 22 ? 24 : 12;
  const double finest = std::lcm(static_cast<int>(poles), static_cast<int>(slots));
  Vector orders{1, poles / 2, slots, poles, 3 * poles, finest};
  double size = random.log_uniform(0.006, 0.025);
  double counts = pick({4000, 4096, 8192, 16384, 131072});
  motor.limits = {by_voltage ? random.log_uniform(20, 60) : random.log_uniform(30, 200),
                  random.uniform(0.3, 0.8),
                  {}};
  if (kind == "stepper") {
    acceleration = random.log_uniform(4000, 40000);
    orders = {50, 100, 200};
    size = random.log_uniform(0.015, 0.05);
    counts = pick({16384, 32768});
  } else if (kind == "heavy load") {
    const double ratio = random.log_uniform(10, 100);
    acceleration /= ratio;
    damping /= ratio;
  }

  Spec& spec = motor.spec;
  spec.plant = {rigid_shaft(acceleration, damping, lag), random.uniform(0, 6e-4)};
  if (kind == "belt") {
    const double ratio = random.log_uniform(0.5, 5);
    const double frequency = kTwoPi * random.log_uniform(25, 200);
    spec.plant.form =
        belted_shaft(acceleration, damping, lag, ratio, frequency, random.log_uniform(0.03, 0.2));
  }
  spec.disturbance.harmonics.clear();
  for (const double order : orders) {
    const double amplitude = size * random.uniform(0.2, 1);
    spec.disturbance.harmonics.push_back({order, amplitude, random.uniform(0, kTwoPi)});
  }
  spec.friction = random.log_uniform(0.002, 0.04);
  spec.actuator = {-1, 1};
  Encoder& encoder = std::get<Encoder>(spec.sensor.kind);
  encoder.counts_per_rev = counts;
  const bool magnetic = counts != 4000 && counts != 8192;
  encoder.noise = magnetic ? random.uniform(0.2, 0.7) * std::max(1.0, counts / 8192) : 0;
  for (Harmonic& term : spec.sensor.error.harmonics) {
    term.amplitude *= random.uniform(0.1, magnetic ? 1.5 : 0.2);
    term.phase = random.uniform(0, kTwoPi);
  }
  const double rate = by_voltage ? random.log_uniform(500, 5000) : random.log_uniform(1000, 10000);
  spec.speed_loop = {rate, 0, 0, 0, 0, pick({0, 0.05, 0.2})};

  motor.bench.seed = index;
  motor.bench.counts_down = random.uniform() < 0.5;
  motor.bench.garbled = pick({0, 0, 2e-4});
  motor.bench.chatter_every = pick({0, 0, 0.5});
  if (kind == "dead time") motor.bench.dead_band = random.uniform(0.005, 0.03);
  if (kind == "hanging load") spec.load = random.uniform(-0.4, 0.4) * motor.limits.max_input;
  if (kind == "end stops") {
    const double half = random.uniform(0.6, 2.5);
    // It starts in the deepest detent, or it would roll before anything is asked of it.
    double middle = 0;
    double energy = 0;
    for (double angle = 0, least = 0; angle < kTwoPi; angle += 1e-3) {
      energy -= waveform(spec.disturbance.harmonics, kTwoPi, angle);
      if (energy < least) std::tie(least, middle) = std::pair(energy, angle);
    }
    spec.travel = {middle - half, middle + half};
    motor.limits.travel = {-half, half};
  }
  return motor;
}

/// Turned slowly by hand under a steady demand: the true ripple torque over what the board's map
/// leaves of it, in dB. Between stops, in the middle 70 % of the travel.
inline double torque_removed(tune::SimulatedLine& line, const Spec& spec, double demand = 0) {
  constexpr double kStep = 4e-4;  // rad in each 4 ms: so slow that the lag does not count
  const Range span = spec.travel.value_or(Range{0, kTwoPi});
  const double margin = spec.travel ? 0.15 * (span.max - span.min) : 0;
  const double unit = spec.input_limits().max / tune::kFullOutput;
  anticog board = line.firmware();
  Vector before;
  Vector after;
  for (int k = -200; k * kStep < span.max - span.min - 2 * margin; ++k) {
    const double angle = span.min + margin + k * kStep;
    const double input = unit * anticog_step(&board, line.count_at(angle), 4000U * k,
                                             static_cast<std::int16_t>(std::lround(demand / unit)));
    if (k < 0) continue;  // The board's speed is still settling.
    const double ripple = waveform(spec.disturbance.harmonics, kTwoPi, angle);
    const double share = waveform(spec.disturbance.per_input, kTwoPi, angle);
    before.push_back(ripple + demand * share);
    after.push_back(ripple + input * (1 + share) - demand);
  }
  const auto variance = [](const Vector& values) {
    const double mean = std::accumulate(values.begin(), values.end(), 0.0) / count(values);
    return std::inner_product(values.begin(), values.end(), values.begin(), 0.0) / count(values) -
           mean * mean;
  };
  return 10 * std::log10(variance(before) / variance(after));
}

struct Outcome {
  tune::Tuning tuning;
  std::string failure;  ///< its code; empty if the map was saved
};

inline Outcome tuned(tune::Line& line, const TestMotor& motor, tune::Options options = {}) {
  Outcome outcome;
  options.limits = motor.limits;
  try {
    tune::Board board(line, motor.bench.baud, nullptr);
    tune::tune(board, options, outcome.tuning);
  } catch (const Error& error) {
    outcome.failure = error.code;
  }
  return outcome;
}

/// Each of the extremes as a share of its limit.
inline tune::SimulatedLine::Extremes shares_of_limits(const tune::SimulatedLine& line,
                                                      const TestMotor& motor) {
  const tune::SimulatedLine::Extremes& most = line.extremes();
  return {most.input / (motor.limits.max_input * motor.spec.input_limits().max),
          most.speed / motor.limits.max_speed,
          motor.limits.travel ? most.travel / motor.limits.travel->max : 0};
}

}  // namespace posctl::test
