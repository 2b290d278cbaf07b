// The model run on the logged input alone, beside the logged speed.
#pragma once

#include "measure/identify/fit.hpp"

namespace posctl::identification {

/// A value for each row. A speed from an angle is the mean over Record::window rows.
struct Replay {
  Vector time;  ///< s from the first row
  Vector input;
  Vector measured;
  Vector modelled;
  double fit = 0;    ///< 1 - |measured - modelled| / |measured - its mean|
  double error = 0;  ///< RMS of measured - modelled
  /// s, or infinite. A model too slow to forget its own errors starts again from the measured
  /// speed this often, as it does after each gap.
  double horizon = kInfinity;
};

/// The ripple is played at the logged angle. The shaft sticks while friction can hold it.
Replay replay(const Fit& fit);

}  // namespace posctl::identification
