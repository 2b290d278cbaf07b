// How fast the shaft may turn before a plain table comes too late.
//
// At order h and speed w the table's input reaches the shaft as L times what would cancel the
// ripple. L has the dead time, at its longest, the hold over a tick and over a count, and any lag
// that the input passes and the ripple does not. The share of the speed's ripple power that is left
// is the mean of |1 - L|^2 over the orders, each weighted by its power in the user's closed loop,
// plus the table's own error. An order that is near a multiple of the loop's rate is also played as
// a slow tone, which counts too.
#pragma once

#include "drive/drive.hpp"

namespace posctl {

struct PlayedRipple {
  std::vector<Harmonic> held;      ///< by the table
  std::vector<Harmonic> left_out;  ///< of it
  double count_angle = 0;          ///< rad
  double relative_error = 0;       ///< RMS
};

/// The lowest speed at which the reduction falls below this: 0 if it is never reached, and infinite
/// if it holds beyond any real shaft's speed.
double table_reach(const Drive& drive, const PlayedRipple& ripple, double reduction_db);

}  // namespace posctl
