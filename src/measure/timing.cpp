#include "measure/timing.hpp"

#include <algorithm>
#include <cmath>

namespace posctl {

// Each step is compared with the one before, so that changes of speed drop out: the change in the
// angle's step is regressed on the change that the time's step calls for. The slope should be 1.
std::optional<double> time_disagreement(const Log& log, std::size_t first, std::size_t end) {
  constexpr std::size_t kMostRows = 100'000;
  constexpr std::size_t kReach = 8;     // rows each way, for the local speed
  constexpr double kLongStep = 1.9;     // of the usual one: a lost row, which both do agree on
  constexpr double kLeastShare = 1e-4;  // less is the rounding of printed digits
  if (log.angle.empty() || log.at_edges) return std::nullopt;
  const Vector& t = log.time;
  const Vector& angle = log.angle;
  double xx = 0, xy = 0, yy = 0, travel = 0, rows = 0;
  for (std::size_t i = first + kReach; i + kReach < std::min(end, first + kMostRows); ++i) {
    if (std::max(t[i + 1] - t[i], t[i] - t[i - 1]) > kLongStep * log.step &&
        t[i + kReach] - t[i - kReach] > (2 * kReach + 0.5) * log.step)
      continue;
    const double speed = (angle[i + kReach] - angle[i - kReach]) / (t[i + kReach] - t[i - kReach]);
    const double x = speed * (t[i + 1] - 2 * t[i] + t[i - 1]);
    const double y = angle[i + 1] - 2 * angle[i] + angle[i - 1];
    xx += x * x;
    xy += x * y;
    yy += y * y;
    travel += speed * log.step * speed * log.step;
    ++rows;
  }
  if (!(xx > 2 * kLeastShare * kLeastShare * travel) || rows < 2 * kReach) return std::nullopt;
  // One count in every step: a row was written at each count, and the time is right.
  const bool at_counts =
      yy < 1e-12 * travel && log.counts_per_rev &&
      std::abs(angle[first + 1] - angle[first]) * *log.counts_per_rev < 1.5 * kTwoPi;
  const double slope = xy / xx;
  const double standard_error = std::sqrt(std::max(yy - slope * xy, 0.0) / xx / rows);
  if (at_counts || slope + 5 * standard_error > 0.5) return std::nullopt;
  return std::sqrt(xx / travel / 2);
}

}  // namespace posctl
