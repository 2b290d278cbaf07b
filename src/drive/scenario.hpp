// scenario.json as plain data, in SI: what happens to the drive, and how it differs from its model.
#pragma once

#include "drive/spec.hpp"

namespace posctl {

/// One quantity moves to a new value: at once, or along a straight line in time.
/// In the file the key names the quantity: {"at": "1 s", "speed": "1500 rpm", "over": "2 s"}.
struct Event {
  enum class What {
    speed,   ///< the set point, of either sign
    load,    ///< opposes forward motion; N m if the ripple is a torque, else in units of the input
    ripple,  ///< the factor on the spec's disturbance
    lost_counts,  ///< that the encoder has lost since the start
  };
  What what = What::speed;
  double at = 0;    ///< s, not negative
  double over = 0;  ///< s, not negative
  double value = 0;
};

enum class Start {
  steady,  ///< the controller has settled at `speed` before the clock starts
  empty,   ///< in equilibrium at `speed`, nothing learned
  rest,    ///< standing still, nothing learned, with the set point at `speed`
};

/// Moves to and fro between two angles. Each ramps up to the scenario's speed, if there is room,
/// and down again. The first starts at angle 0.
struct Moves {
  double from = 0;   ///< rad
  double to = 0;     ///< rad; another
  double ramp = 0;   ///< s from rest to the speed; positive
  double pause = 0;  ///< s after each move
  int count = 40;
};

struct Scenario {
  std::string name;
  std::string description;
  std::optional<double> speed;  ///< the first set point, not zero; default the design speed
  Start start = Start::steady;
  std::optional<double> load;  ///< until an event moves it; by default the spec's
  double ripple = 1;           ///< until an event moves it
  double ripple_per_load = 0;  ///< the ripple's factor is ripple + ripple_per_load * load
  std::vector<Event> events;   ///< by time; two on one quantity do not overlap
  std::optional<Moves> moves;  ///< in place of events, from rest, for an add-on

  double noise = 0;        ///< RMS of white noise on the measured speed, rad/s
  std::uint64_t seed = 1;  ///< of the noise, the jitter and the sensor's error
  /// Which sensor is drawn from sensor.accuracy. It is no key: a batch numbers its runs' sensors.
  int unit = 0;
  /// The sensor reads theta + amplitude * sin(theta + phase). In the file: "eccentricity":
  /// {"amplitude": "0.05 deg", "phase": 0}. The amplitude is 0 to 0.2 rad.
  double eccentricity = 0;
  double eccentricity_phase = 0;
  std::optional<Sensor> sensor;         ///< the true one, of the spec's kind
  std::optional<SpeedLoop> speed_loop;  ///< the true one
  double pause_length = 0;              ///< s for which the user's loop does not run
  double pause_every = 0;               ///< s
  double wild_counts = 0;               ///< by which one reading of the encoder is off
  double wild_every = 0;                ///< s

  std::optional<double> friction;  ///< in place of the spec's
  std::optional<Range> actuator;   ///< the true limits, in place of the spec's
  double dead_zone = 0;            ///< the drive takes this off the size of its input
  std::optional<Plant> plant;      ///< the true plant, in place of the spec's
  double gain = 1;                 ///< a positive factor on the true plant's input
  double extra_delay = 0;          ///< s, added to the true plant's dead time; of either sign

  /// Limits on every event, in rad/s and s. In the file: an object "requirements".
  std::optional<double> max_overshoot;
  std::optional<double> max_dip;
  std::optional<double> max_settling_time;
};

/// The spec with the scenario's sensor, loop, load and friction.
inline Spec true_spec(Spec spec, const Scenario& scenario) {
  if (scenario.sensor) spec.sensor = *scenario.sensor;
  if (scenario.speed_loop) spec.speed_loop = scenario.speed_loop;
  spec.load = scenario.load.value_or(spec.load);
  spec.friction = scenario.friction.value_or(spec.friction);
  return spec;
}

}  // namespace posctl
