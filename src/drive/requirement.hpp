// What the user asks of a controller, and at which speeds.
#pragma once

#include "text/keys.hpp"

namespace posctl {

/// Has at least one limit. Its speed_range overlaps the spec's, if the spec has one.
struct Requirement {
  std::optional<Range> speed_range;
  std::optional<double> min_reduction_db;
  std::optional<double> max_ripple_rms;
  std::optional<double> max_ripple_peak_to_peak;
  std::optional<double> max_mean_error;
  std::optional<double> max_settling_periods;
  std::optional<double> max_sensitivity;
};

/// [lowest, highest], or {"min": lowest, "max": highest}.
Key speed_range_key(std::optional<Range>& range, std::string description);

/// `declared`, the file's speed_range, is read before it.
Key requirements_key(std::vector<Requirement>& requirements, const std::optional<Range>& declared);

}  // namespace posctl
