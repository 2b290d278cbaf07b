// How a sensor is wrong by angle. sim/angle_error.hpp simulates it.
#pragma once

#include "drive/disturbance.hpp"

namespace posctl {

struct SensorError {
  /// A datasheet's bound on an error of unknown shape, rad.
  double accuracy = 0;
  /// Where an encoder's lies, in cycles per period; Spec::error_orders() has the default.
  Vector orders;

  // This unit's measured error: one of these two, or neither.
  /// The sensor reads the true angle plus these terms of the true angle.
  std::vector<Harmonic> harmonics;
  /// How far past its place each edge of a period comes, rad.
  Vector edges;

  bool measured() const { return !harmonics.empty() || !edges.empty(); }
  bool declared() const { return accuracy > 0 || measured(); }
};

/// The keys of a sensor that has edges, or else of one that counts.
Keys error_keys(SensorError& error, bool has_edges);

/// How far past its place each of a period's edges comes, by the measured error.
Vector edge_offsets(const SensorError& error, double period, int edges);

/// The true angle at which a sensor with this error reads `reading`.
double true_angle(const std::vector<Harmonic>& error, double period, double reading);

}  // namespace posctl
