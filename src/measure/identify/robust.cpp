#include "measure/identify/robust.hpp"

#include <algorithm>

namespace posctl::identification {

double quantile(Vector& values, double share) {
  const auto at = values.begin() + std::lround(share * (count(values) - 1));
  std::ranges::nth_element(values, at);
  return *at;
}

RobustScale robust_scale(std::span<const float> squares, double n, double least_variance) {
  constexpr double kKneeSquared = kKnee * kKnee;
  // The variance is the mean of the squares, each cut off at the knee. Solving that with the rows
  // beyond the knee held is a Newton step, which comes down on the root from above.
  double variance = kInfinity;
  double within = 0;
  int outliers = -1;
  for (;;) {
    const double knee = kKneeSquared * variance;
    int beyond = 0;
    within = 0;
    for (const float square : squares) {
      if (square > knee) {
        ++beyond;
      } else {
        within += square;
      }
    }
    if (beyond <= outliers || kKneeSquared * beyond >= n) break;
    outliers = beyond;
    variance = (within + n * least_variance) / (n - kKneeSquared * beyond);
  }
  double losses = (within + n * least_variance) / variance;
  const double knee = kKneeSquared * variance;
  for (const float square : squares)
    if (square > knee) losses += kKneeSquared * (1 + std::log(square / knee));
  return {std::sqrt(variance), n * std::log(variance) + losses, outliers};
}

}  // namespace posctl::identification
