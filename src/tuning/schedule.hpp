// Coefficients that follow the speed.
#pragma once

#include "text/json.hpp"

namespace posctl {

/// A row of coefficients at each node; straight lines between nodes, and the end rows beyond them.
struct Schedule {
  static constexpr int kMaxNodes = 256;

  Vector speeds;  ///< at least two, rising; a speed given twice is a step
  Matrix rows;

  /// The last node at or below this speed, but not the very last.
  int interval(double speed) const;
  Vector at(double speed) const;
  /// The row for this speed, at every speed.
  Schedule held_at(double speed) const { return {{0, 1e6 * speed}, {at(speed), at(speed)}}; }

  template <class Visit>
  void each_coefficient(Visit visit) {
    for (double& speed : speeds) visit(speed);
    for (Vector& row : rows) {
      for (double& c : row) visit(c);
    }
  }
};

/// At least two speeds from one end of the range to the other, at equal ratios.
Vector geometric_speeds(const Range& range, double per_octave);

Json to_json(const Schedule& schedule);
/// Fails as Field does.
Schedule read_schedule(const Field& field, int columns);

}  // namespace posctl
