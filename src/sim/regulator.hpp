// The controllers that the simulator can put in the loop.
#pragma once

#include <memory>

#include "sim/result.hpp"
#include "sim/rig.hpp"
#include "sim/sensor.hpp"

namespace posctl {

/// What a regulator is built from.
struct Setting {
  const Rig& rig;
  Precision precision;
  /// What the controller has saved before this boot; empty for nothing.
  const Vector& saved;
  /// It starts a calibration at once, and takes its set point from that while it lasts.
  bool calibrating = false;
};

/// Each call returns the input to hold from then on.
class Regulator {
 public:
  explicit Regulator(const Setting& setting)
      : sensor_(setting.rig.truth, setting.rig.scenario, setting.rig.first_speed()) {}
  virtual ~Regulator() = default;

  virtual double on_edge(const Shaft& shaft, double reference);
  virtual double on_tick(const Shaft& shaft, double reference);
  /// When the tick after this many comes, the last of them being at `time`.
  virtual double next_tick(std::int64_t ticks, double /*time*/) {
    return static_cast<double>(ticks) * tick;
  }
  /// Whether its ripple may yet fall, however steady it looks.
  virtual bool will_learn() const { return false; }
  /// The generated code that it runs, if any.
  virtual Runtime* firmware() const { return nullptr; }

  /// The linear loop around this plant at this speed; nothing if there is no feedback.
  virtual std::optional<Loop> loop(const ZeroPoleGain& plant, double delay, double speed) const = 0;

  const SpeedSensor& sensor() const { return sensor_; }
  SpeedSensor& sensor() { return sensor_; }

  bool wants_edges = false;   ///< at each sample angle
  double tick = 0;            ///< s, on average; 0 for no clock
  bool needs_motion = false;  ///< it is lost if the shaft ever stops

 protected:
  SpeedSensor sensor_;
};

/// Throws an infeasible Error "baseline" if `pi` or `repetitive` cannot be tuned for this plant.
std::unique_ptr<Regulator> make_regulator(Contender contender, const Setting& setting);

}  // namespace posctl
