// The controllers that the simulator can put in the loop.
#pragma once

#include <memory>

#include "methods/controller.hpp"
#include "sim/result.hpp"
#include "sim/sensor.hpp"

namespace posctl {

/// What a regulator is built from.
struct Setting {
  const Controller& controller;
  const Drive& drive;  ///< the model
  const Scenario& scenario;
  Precision precision;
  double first_speed;   ///< of the shaft
  Range speeds;         ///< the magnitudes of the set points to come
  double steady_input;  ///< that holds the true plant at 1 rad/s
  Range actuator;
  bool eventful;  ///< the set point or the load will change, or the shaft starts at rest
};

/// Each call returns the input to hold from then on.
class Regulator {
 public:
  explicit Regulator(const Setting& setting)
      : sensor_(setting.drive.spec(), setting.scenario, setting.first_speed) {}
  virtual ~Regulator() = default;

  virtual double on_edge(const Shaft& shaft, double reference);
  virtual double on_tick(const Shaft& shaft, double reference);
  /// The linear loop around this plant at this speed; nothing if there is no feedback.
  virtual std::optional<Loop> loop(const ZeroPoleGain& plant, double delay, double speed) const = 0;

  const SpeedSensor& sensor() const { return sensor_; }

  bool wants_edges = false;   ///< at each sample angle
  double tick = 0;            ///< s; 0 for no clock
  bool needs_motion = false;  ///< it is lost if the shaft ever stops

 protected:
  SpeedSensor sensor_;
};

/// Throws an infeasible Error "baseline" if `pi` or `repetitive` cannot be tuned for this plant.
std::unique_ptr<Regulator> make_regulator(Contender contender, const Setting& setting);

}  // namespace posctl
