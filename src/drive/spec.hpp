// A plant file as plain data, in SI, but for its method's options. drive/spec_keys.hpp guarantees
// every rule stated here.
#pragma once

#include <cmath>

#include "drive/disturbance.hpp"
#include "drive/family.hpp"
#include "drive/requirement.hpp"
#include "drive/sensor.hpp"
#include "drive/speed_loop.hpp"

namespace posctl {

struct Uncertainty {
  double gain = 0;   ///< the true gain is within 1 +- gain of the model's; below 1
  double delay = 0;  ///< the true dead time is within +- delay of the model's, and not negative
};

/// The nearest whole number, if only the rounding of a unit keeps x from it; else x.
inline double snapped(double x) {
  return std::abs(x - std::round(x)) <= 1e-12 * x ? std::round(x) : x;
}

struct Spec {
  std::string name;  ///< valid UTF-8, like every string here
  std::string description;
  Plant plant;
  double speed = 0;                  ///< the design speed, positive
  std::optional<Range> speed_range;  ///< positive, min <= max; need not hold `speed`
  double period = kTwoPi;            ///< T, rad
  int samples_per_period = 0;        ///< L, at least 2; 0 for a method that runs on a clock
  Disturbance disturbance;
  /// The angles of the end stops, from the sensor's zero; min < max. The ripple is known only
  /// between them, where its terms are those of a series and need not be orders of the motor.
  std::optional<Range> travel;
  double load = 0;  ///< opposes forward motion, where the disturbance enters or else at the input
  double friction = 0;  ///< Coulomb friction, likewise; not negative
  Sensor sensor;
  std::optional<Range> actuator;        ///< min < max; a side that is not given is infinite
  std::optional<SpeedLoop> speed_loop;  ///< there if, and only if, the method adds on
  Uncertainty uncertainty;
  MethodTraits method;
  bool preload = false;  ///< the disturbance and sensor.error are measured: start with them
  std::vector<Requirement> requirements;

  double sample_angle() const { return period / samples_per_period; }
  /// For an add-on.
  SpeedLoop loop() const { return speed_loop.value_or(SpeedLoop{}); }
  bool has_encoder() const { return std::holds_alternative<Encoder>(sensor.kind); }
  /// If it has one.
  const Encoder& encoder() const { return std::get<Encoder>(sensor.kind); }
  double counts_per_period() const { return snapped(encoder().counts_per_rev * period / kTwoPi); }
  /// The orders in which an encoder's accuracy lies.
  Vector error_orders() const {
    if (!sensor.error.orders.empty()) return sensor.error.orders;
    Vector orders;
    for (const int per_turn : {1, 2, 3, 4}) orders.push_back(snapped(per_turn * period / kTwoPi));
    return orders;
  }
  /// Places from one gap of a wheel to the next: a turn, if the period's places make whole turns.
  int gap_spacing() const {
    const double turns = snapped(period / kTwoPi);
    const bool each_turn = turns == std::floor(turns) && std::fmod(samples_per_period, turns) == 0;
    return each_turn ? samples_per_period / static_cast<int>(turns) : samples_per_period;
  }
  /// Whether there is an edge at this place, counted from the first after a gap.
  bool has_edge(int place) const {
    return place % gap_spacing() < gap_spacing() - sensor.timer().missing_edges;
  }
  /// The speed of one count in each tick of the speed loop.
  double count_speed() const { return encoder().count_angle() * loop().rate; }
  /// The speeds that must work: speed_range, or else the design speed alone.
  Range working_range() const { return speed_range.value_or(Range{speed, speed}); }
  /// The limits of the input; infinite where there is none.
  Range input_limits() const { return actuator.value_or(Range{-kInfinity, kInfinity}); }
};

}  // namespace posctl
