// The loss of every regression here. It is the square of an error of up to kKnee deviations, and
// grows only as its logarithm beyond. So a clean log is fitted by least squares, and a glitch or a
// knock has less say the larger it is.
#pragma once

#include <cmath>
#include <span>

#include "core/numbers.hpp"

namespace posctl::identification {

/// Normal noise passes it in one row of 16,000. Up to 1 / kKnee^2 of the rows may be wild.
constexpr double kKnee = 4;

struct RobustScale {
  double deviation = 0;
  double deviance =
      0;             ///< n log(deviation^2) and the losses: -2 log likelihood, but for a constant
  int outliers = 0;  ///< beyond the knee
};

/// The most likely deviation of errors with these squares, of which `n` count. `least_variance` is
/// added to its square.
RobustScale robust_scale(std::span<const float> squares, double n, double least_variance);

/// The value that this share of them lie below. There must be some; it reorders them.
double quantile(Vector& values, double share);

/// What to multiply a row of a regression by, for a step of reweighted least squares.
inline double robust_weight(double error, double deviation) {
  return std::abs(error) > kKnee * deviation ? kKnee * deviation / std::abs(error) : 1;
}

}  // namespace posctl::identification
