// How the shaft is measured.
#pragma once

#include <variant>

#include "drive/sensor_error.hpp"
#include "lti/hold.hpp"

namespace posctl {

/// What makes a controller run.
enum class Trigger { angle, clock };

/// What a sensor's resolution takes from a reading.
struct Rounding {
  double angle = 0;      ///< the size of one step, rad
  bool repeats = false;  ///< with the shaft's angle, at round speeds
};

// Every kind of sensor has these members:
//
//   kName         its `kind` in a plant file
//   kTrigger      the controllers that it can serve
//   kAverages     whether a reading is the mean speed since the last one
//   keys()        its keys
//   filter()      the linear model of the speed estimate that is made of its readings
//   rounding()    its resolution at a speed
//   speed_text()  what the measured speed is, for the generated header
//
// src/sim/sensor.hpp has its simulation.

/// The true speed at each sample angle.
struct IdealSensor {
  static constexpr const char* kName = "ideal";
  static constexpr Trigger kTrigger = Trigger::angle;
  static constexpr bool kAverages = false;
  static Keys keys(SensorError& /*error*/) { return {}; }
  static SpeedFilter filter(double /*step*/) { return {}; }
  static Rounding rounding(double /*speed*/) { return {}; }
  static std::string speed_text() { return "the speed at that instant"; }
};

/// The sample angle over the time between two edges.
struct EdgeTimer {
  static constexpr const char* kName = "edge_timing";
  static constexpr Trigger kTrigger = Trigger::angle;
  static constexpr bool kAverages = true;
  double timer_rate = 0;  ///< Hz; 0 is an exact clock
  int timer_bits = 32;
  int missing_edges = 0;  ///< in the gap of a wheel; Spec::has_edge() says which

  Keys keys(SensorError& error);
  static SpeedFilter filter(double /*step*/) { return {}; }
  Rounding rounding(double speed) const { return {timer_rate > 0 ? speed / timer_rate : 0, false}; }
  std::string speed_text() const;
};

/// A count that is read on a clock, differenced and filtered.
struct Encoder {
  static constexpr const char* kName = "encoder";
  static constexpr Trigger kTrigger = Trigger::clock;
  static constexpr bool kAverages = true;
  double counts_per_rev = 0;  ///< need not be whole
  std::int64_t wraps_at = std::int64_t{1} << 32;
  double noise = 0;  ///< RMS, in counts
  double filter_time = 0;
  double average_time = 0;   ///< at most one of these two comes before the filter
  double pll_bandwidth = 0;  ///< rad/s

  double count_angle() const { return kTwoPi / counts_per_rev; }

  Keys keys(SensorError& error);
  SpeedFilter filter(double step) const;
  /// Noise counts as a coarser step with the same variance, and keeps the rounding from repeating.
  Rounding rounding(double /*speed*/) const {
    return {count_angle() * std::sqrt(1 + 12 * noise * noise), noise == 0};
  }
  std::string speed_text() const;
};

struct Sensor {
  std::variant<IdealSensor, EdgeTimer, Encoder> kind;
  SensorError error;

  const char* name() const;
  Trigger trigger() const;
  /// A held input, as this sensor reads it every `step` seconds: before any filter.
  Sampling sampling(double step, double delay) const;
  SpeedFilter filter(double step) const;
  Rounding rounding(double speed) const;
  std::string speed_text() const;
  /// The capture timer; an exact clock for a sensor that has none.
  EdgeTimer timer() const;
};

Key sensor_key(Sensor& sensor);

/// For a scenario: changes to a sensor, which keeps its kind.
Key sensor_changes_key(Sensor& sensor);

}  // namespace posctl
