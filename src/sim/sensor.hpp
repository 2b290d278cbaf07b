// What a controller is told of the shaft.
#pragma once

#include <memory>

#include "core/random.hpp"
#include "runtime/host.hpp"
#include "sim/angle_error.hpp"

namespace posctl {

/// Each kind of sensor has one. The shaft is as the sensor sees it. A reading is empty until there
/// is a new one.
class SensorReader {
 public:
  virtual ~SensorReader() = default;
  virtual std::optional<double> at_edge(const Shaft& shaft) = 0;
  virtual std::optional<double> at_tick(const Shaft& shaft, double dt, Random& random) = 0;

  /// The generated code that the firmware passes its raw readings through, if it does.
  Runtime* firmware = nullptr;
  /// At the last tick, for a sensor that counts: its counter, and the angle since the first tick.
  std::uint32_t counter = 0;
  double travel = 0;
  double miscount = 0;  ///< counts that it adds to its next reading
};

class SpeedSensor {
 public:
  /// Has been reading `speed` until time 0. `truth` has the true sensor.
  SpeedSensor(const Spec& truth, const Scenario& scenario, double speed);

  /// At a sample angle.
  double at_edge(const Shaft& shaft) { return noisy(reader_->at_edge(error_.seen(shaft))); }
  /// On a clock. An edge_timing sensor then gives the mean speed over the tick, with as much
  /// jitter as its timer has.
  double at_tick(const Shaft& shaft, double dt) {
    const bool wild = wild_counts_ != 0 && shaft.time >= next_wild_;
    reader_->miscount = (wild ? wild_reading(shaft.time) : 0) - lost_counts;
    return noisy(reader_->at_tick(error_.seen(shaft), dt, random_));
  }

  SensorReader& reader() { return *reader_; }
  const SensorReader& reader() const { return *reader_; }
  double last() const { return last_; }
  const AngleError& error() const { return error_; }

  double lost_counts = 0;

 private:
  double wild_reading(double time);
  double noisy(const std::optional<double>& speed);

  AngleError error_;
  std::unique_ptr<SensorReader> reader_;
  double noise_;
  Random random_;
  double last_;
  double wild_counts_;
  double wild_every_;
  double next_wild_;
};

}  // namespace posctl
