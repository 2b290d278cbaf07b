// The PI with the most integral action under a bound on peak sensitivity.
#pragma once

#include <optional>

#include "lti/hold.hpp"

namespace posctl {

/// kp + ki / (1 - lambda)
struct PiGains {
  double kp = 0;
  double ki = 0;
};

/// Keeps the peak sensitivity within `limit` for plants[0], and within about twice as much above 1
/// for the others. If no PI does, as with some unstable plants, the limit is raised in steps up
/// to 8.
///
/// For a fixed kp / ki, each frequency forbids an interval of gains. The top of each gap between
/// those intervals is a candidate, and the best one that proves stable is returned.
std::optional<PiGains> tune_pi(const std::vector<SampledSystem>& plants, double limit);

}  // namespace posctl
