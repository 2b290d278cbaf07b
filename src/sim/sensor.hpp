// What a controller is told of the shaft.
#pragma once

#include <memory>

#include "core/random.hpp"
#include "sim/angle_error.hpp"

namespace posctl {

/// Each kind of sensor has one. The shaft is as the sensor sees it. A reading is empty until there
/// is a new one.
class SensorReader {
 public:
  virtual ~SensorReader() = default;
  virtual std::optional<double> at_edge(const Shaft& shaft) = 0;
  virtual std::optional<double> at_tick(const Shaft& shaft, double tick, Random& random) = 0;
  /// At the last tick, for a sensor that counts.
  virtual std::int64_t count() const { return 0; }
};

class SpeedSensor {
 public:
  /// Has been reading `speed` until time 0.
  SpeedSensor(const Spec& spec, const Scenario& scenario, double speed);

  /// At a sample angle.
  double at_edge(const Shaft& shaft) { return noisy(reader_->at_edge(error_.seen(shaft))); }
  /// On a clock. An edge_timing sensor then gives the mean speed over the tick, with as much
  /// jitter as its timer has.
  double at_tick(const Shaft& shaft, double tick) {
    return noisy(reader_->at_tick(error_.seen(shaft), tick, random_));
  }

  std::int64_t count() const { return reader_->count(); }
  double last() const { return last_; }
  const AngleError& error() const { return error_; }

 private:
  double noisy(const std::optional<double>& speed);

  AngleError error_;
  std::unique_ptr<SensorReader> reader_;
  double noise_;
  Random random_;
  double last_;
};

/// What the encoder's counter shows at this count.
std::uint32_t counter_at(const Encoder& encoder, std::int64_t count);

}  // namespace posctl
