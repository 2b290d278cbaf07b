// A quick run through the speed range, for `design` to refuse a controller that would do harm or
// miss a requirement there.
#pragma once

#include "sim/compare.hpp"

namespace posctl {

struct Trial {
  std::vector<Comparison> results;    ///< by rising speed
  std::vector<std::string> warnings;  ///< whatever was not checked, or only briefly
  bool misses_requirement = false;    ///< of a law that is not held to them
};

/// Runs `position` and `off` in float for 100 periods: at both ends of `range`, at about one speed
/// an octave, and at the ends of each requirement. Where a period takes many steps it runs fewer,
/// and goes on to the full number only if those fail. Throws an infeasible Error "requirement" that
/// says which speeds are possible.
Trial try_through_range(const Controller& controller, const Drive& drive, const Range& range,
                        const std::function<void(int, int)>& progress = nullptr);

}  // namespace posctl
