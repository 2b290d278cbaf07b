#include "measure/timing.hpp"

#include <algorithm>
#include <cmath>

namespace posctl {

// Each step is compared with the one before, so that changes of speed drop out: the change in the
// angle's step is regressed on the change that the time's step calls for. The slope should be 1.
std::optional<double> time_disagreement(const Log& log, std::size_t first, std::size_t end) {
  constexpr std::size_t kMostRows = 100'000;
  constexpr std::size_t kReach = 8;     // rows each way, for the local speed
  constexpr double kLeastShare = 1e-4;  // less is the rounding of printed digits
  constexpr double kLeastSlope = 0.9;
  if (log.angle.empty() || log.at_edges) return std::nullopt;
  const Vector& t = log.time;
  const Vector& angle = log.angle;
  double xx = 0, xy = 0, yy = 0, travel = 0, rows = 0;
  for (std::size_t i = first + kReach; i + kReach < std::min(end, first + kMostRows); ++i) {
    const double speed = (angle[i + kReach] - angle[i - kReach]) / (t[i + kReach] - t[i - kReach]);
    const double change = t[i + 1] - 2 * t[i] + t[i - 1];
    // Both agree on a hole, so a long one must not outvote all the other rows.
    const double weight = log.step / std::max(std::abs(change), log.step);
    const double x = weight * speed * change;
    const double y = weight * (angle[i + 1] - 2 * angle[i] + angle[i - 1]);
    xx += x * x;
    xy += x * y;
    yy += y * y;
    travel += speed * log.step * speed * log.step;
    ++rows;
  }
  if (!(xx > 2 * kLeastShare * kLeastShare * travel) || rows < 2 * kReach) return std::nullopt;
  const double slope = xy / xx;
  const double standard_error = std::sqrt(std::max(yy - slope * xy, 0.0) / xx / rows);
  if (slope + 5 * standard_error > kLeastSlope) return std::nullopt;
  // The slope is the share of the stamps' variance that is true. A second difference of white noise
  // has 3 times the variance of a first.
  return std::sqrt(std::min(1 - slope, 1.0) * xx / travel / 3);
}

}  // namespace posctl
