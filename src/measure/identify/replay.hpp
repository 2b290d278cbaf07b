// The model run on the logged input alone, beside the logged speed.
#pragma once

#include "measure/identify/fit.hpp"
#include "measure/identify/identify.hpp"

namespace posctl::identification {

/// A model that fits less than this misses more of the motion than it follows.
constexpr double kUselessFit = 0.5;

/// Motion::push at each row; empty for a fixed load. It is the filter's mean over each log or, if
/// the load moves, over each of slices(): too slow to hide what the model gets wrong in a
/// transient.
Vector load_pushes(const Fit& fit);

/// The ripple is played at the logged angle. The shaft sticks while friction can hold it.
Replay replay(const Fit& fit);

}  // namespace posctl::identification
