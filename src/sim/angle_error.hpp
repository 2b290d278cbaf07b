// How a sensor is wrong by angle.
#pragma once

#include "drive/scenario.hpp"

namespace posctl {

/// The shaft at one instant.
struct Shaft {
  double time = 0;
  std::int64_t periods = 0;
  double angle = 0;  ///< from the start of that period
  double speed = 0;
};

/// The place of an edge in its period. An edge before the start of the run has a negative number.
inline int place_in_period(int edge, int edges) { return (edge % edges + edges) % edges; }

/// The measured error as given, or else a seeded draw from the accuracy; and the eccentricity.
///
/// A draw reaches the bound. Edges are each uniform within it. An encoder's orders get random sizes
/// and phases, scaled so that their peak is the bound.
class AngleError {
 public:
  /// `truth` has the true sensor.
  AngleError(const Spec& truth, const Scenario& scenario);

  /// What the sensor reads less the true angle, at a true angle from the start of the run.
  double at(double angle) const;
  /// The shaft as the sensor takes it to be.
  Shaft seen(const Shaft& shaft) const {
    return terms_.empty() && offsets_.empty() ? shaft : misread(shaft);
  }
  /// The true angle, from the start of period `periods`, at which its edge of this number comes.
  double edge_angle(std::int64_t periods, int edge) const;

 private:
  Shaft misread(const Shaft& shaft) const;

  double period_;
  int edges_;
  std::vector<Harmonic> terms_;
  double zero_ = 0;  // the eccentricity's value at angle 0, which the sensor is not to show
  Vector offsets_;   // of each edge, past its place; empty if none is. A run starts on the first
};

}  // namespace posctl
