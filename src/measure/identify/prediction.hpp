// How well a model predicts each reading from those before it, and from the input.
//
// The predictor is the Kalman filter of the rigid shaft, for white noise on the reading and a white
// unknown torque. Its errors, each over its own deviation, are then white, and independent of the
// input so far. So the least sum of their squares is the most likely model, in a closed loop as in
// an open one.
//
// A load that differs from log to log is a third state of the filter, unknown as each log begins.
// One that moves is a random walk from there: the filter is then a disturbance observer.
//
// The filter starts afresh after a gap and, if the model has friction, wherever the direction is in
// doubt. Such rows have an error of 0, and do not count. The others count by the loss of
// robust.hpp.
#pragma once

#include "measure/identify/least_squares.hpp"
#include "measure/identify/periodic.hpp"

namespace posctl::identification {

struct Likelihood {
  double deviance = kInfinity;  ///< -2 log likelihood, but for a constant; never NaN
  double observations = 0;
  double noise = 0;  ///< RMS, of a reading
  int outliers = 0;  ///< rows beyond the loss's knee
};

/// A value for each row.
struct Errors {
  Vector weighted;  ///< Their deviation is Likelihood::noise.
  Vector noise;     ///< the reading less the filter's estimate of it
  /// Unless the load is fixed: the estimate of Motion::push, and the inverse of its variance.
  Vector push;
  Vector push_weight;
};

Likelihood likelihood(const Record& record, const Periodic& periodic, const Model& model,
                      Errors* errors = nullptr);

/// The errors, and their derivatives by Model::unknowns() with the filter's gains and the loss's
/// weights held. `periodic` may hold terms that the model does not list: those are held too.
/// `noise` sets the loss's knee; an infinite one gives plain squares.
LeastSquares linearise(const Record& record, const Periodic& periodic, const Model& model,
                       double noise);

}  // namespace posctl::identification
