// How the shaft is measured.
#pragma once

#include <variant>

#include "lti/hold.hpp"
#include "text/keys.hpp"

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
//   keys()        its keys
//   filter()      puts its speed estimate into the linear model
//   rounding()    its resolution at a speed
//   speed_text()  what the measured speed is, for the generated header
//
// src/sim/sensor.hpp has its simulation.

/// The true speed at each sample angle.
struct IdealSensor {
  static constexpr const char* kName = "ideal";
  static constexpr Trigger kTrigger = Trigger::angle;
  static Keys keys() { return {}; }
  static void filter(Sampling& /*sampling*/) {}
  static Rounding rounding(double /*speed*/) { return {}; }
  static std::string speed_text() { return "the speed at that instant"; }
};

/// The sample angle over the time between two edges.
struct EdgeTimer {
  static constexpr const char* kName = "edge_timing";
  static constexpr Trigger kTrigger = Trigger::angle;
  double timer_rate = 0;  ///< Hz; 0 is an exact clock
  int timer_bits = 32;

  Keys keys();
  static void filter(Sampling& sampling) { sampling.averaged = true; }
  Rounding rounding(double speed) const { return {timer_rate > 0 ? speed / timer_rate : 0, false}; }
  std::string speed_text() const;
};

/// A count that is read on a clock, differenced and filtered.
struct Encoder {
  static constexpr const char* kName = "encoder";
  static constexpr Trigger kTrigger = Trigger::clock;
  std::int64_t counts_per_rev = 0;
  std::int64_t wraps_at = std::int64_t{1} << 32;
  double filter_time = 0;

  double count_angle() const { return kTwoPi / static_cast<double>(counts_per_rev); }

  Keys keys();
  void filter(Sampling& sampling) const;
  Rounding rounding(double /*speed*/) const { return {count_angle(), true}; }
  std::string speed_text() const;
};

struct Sensor {
  std::variant<IdealSensor, EdgeTimer, Encoder> kind;

  const char* name() const;
  Trigger trigger() const;
  /// A held input, as this sensor shows it every `step` seconds.
  Sampling sampling(double step, double delay) const;
  Rounding rounding(double speed) const;
  std::string speed_text() const;
  /// The capture timer; an exact clock for a sensor that has none.
  EdgeTimer timer() const;
};

/// `period` is read before it.
Key sensor_key(Sensor& sensor, const double& period);

}  // namespace posctl
