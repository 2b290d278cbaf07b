// A sensor's error against a true angle. No model of the drive is needed:
//
//   reading = theta + error(theta),   reference = scale theta + offset + backlash sign(w) + drift t
#pragma once

#include "measure/identify/identify.hpp"

namespace posctl {

struct SensorFit {
  std::vector<MeasuredOrder> error;  ///< rad: the sensor reads theta plus these
  std::optional<Range> travel;       ///< as in an Identification
  std::optional<double> spin;        ///< rad/s, if the reference was the shaft's own steady motion
  int highest_order = 0;             ///< that was sought
  double before = 0;                 ///< RMS departure from the reference, rad
  double after = 0;                  ///< the same, without the error
  /// At some of the rows: theta, and the departure of the reading.
  Vector angles;
  Vector departures;

  std::vector<Finding> unsettled;
  std::vector<Finding> warnings;
  bool useless = false;
};

/// The logs have an angle and a reference. Throws an infeasible Error if the two do not move alike,
/// or hardly move.
SensorFit fit_to_reference(std::span<const Log> logs);

/// Whether the logs have an angle, and an input that never changes or none.
bool is_spin(std::span<const Log> logs);

/// For logs of a spin: the reference is a smooth curve through the times of the whole turns. That
/// is sound where inertia keeps the torque ripple from moving the shaft, which the warnings tell.
/// Throws the infeasible Error "no_excitation" if there are too few turns.
SensorFit fit_to_spin(std::span<const Log> logs);

}  // namespace posctl
