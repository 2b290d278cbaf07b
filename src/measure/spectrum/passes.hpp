// The passes of a shaft that sweeps to and fro, each as a speed at even steps of angle.
#pragma once

#include "measure/spectrum/steady.hpp"

namespace posctl::orders {

/// Passes are alike within this share of their speed. Each covers little angle, so ripple and
/// noise move its mean more than that of a steady stretch.
constexpr double kAlikePasses = 0.1;

struct Pass {
  Range time;
  Vector speeds;  ///< in each cell, by rising angle; rad/s, with their sign
};

/// Two or more passes over the same angles, at about the same speed and in one direction.
struct PassGroup {
  Range angles;        ///< the middle of the travel, without the turning at its ends
  double speed = 0;    ///< the mean, with its sign
  double quantum = 0;  ///< rad: how far rounding can misplace the edge of a cell, peak to peak
  std::vector<Pass> passes;
};

/// `rows` have one zero of the angle. `gaps` are the times of the rows that follow a hole, rising.
std::vector<PassGroup> find_passes(const Rows& rows, const Vector& gaps);

}  // namespace posctl::orders
