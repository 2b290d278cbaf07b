// The stretches of a log in which the shaft holds a speed.
#pragma once

#include <algorithm>
#include <span>

#include "measure/log.hpp"

namespace posctl::orders {

/// In less, some place is passed only once, and a stop there would look like ripple.
constexpr double kLeastTurns = 2;

/// Some rows of a log. `speed` is empty if none was logged.
struct Rows {
  std::span<const double> time;
  std::span<const double> angle;
  std::span<const double> speed;
  bool at_edges = false;
  double count_angle = 0;  ///< rad; 0 if it is not known

  std::size_t size() const { return time.size(); }
  double duration() const { return time.back() - time.front(); }
  double travel() const { return angle.back() - angle.front(); }
  double mean_speed() const { return travel() / duration(); }
  /// Those within these times.
  Rows during(Range times) const {
    return part(std::ranges::lower_bound(time, times.min) - time.begin(),
                std::ranges::upper_bound(time, times.max) - time.begin());
  }
  Rows part(std::size_t first, std::size_t end) const {
    return {time.subspan(first, end - first), angle.subspan(first, end - first),
            speed.empty() ? speed : speed.subspan(first, end - first), at_edges, count_angle};
  }
};

struct SteadyStretches {
  std::vector<Rows> stretches;  ///< in order of time; may be empty
  bool drifting = false;        ///< Little of the log is steady, so these are only roughly so.
};

/// Judges by the time that each whole turn takes, which no ripple of a whole order changes, however
/// large. No stretch spans two `parts`. `gaps` are the times of the rows that follow a hole,
/// rising.
SteadyStretches find_steady(const std::vector<Rows>& parts, const Vector& gaps);

}  // namespace posctl::orders
