// What the two methods with a schedule share: their bound on sensitivity, and the test that
// decides where the schedule needs more nodes.
#pragma once

#include <functional>

#include "analysis/loop.hpp"
#include "core/error.hpp"

namespace posctl {

/// The speeds to design for: speed_range and the design speed, or an octave either side of that.
Range scheduled_speeds(const Spec& spec);

/// `usual`, or the least max_sensitivity that the requirements ask for near this speed.
double sensitivity_limit(const Spec& spec, double speed, double usual);

/// Whether the law, rounded to float, is stable at every corner and within `limit(speed)` for the
/// model, through each of these stretches.
std::vector<char> holds_through(const Drive& drive, const LinearLaw& in_float,
                                const std::vector<Range>& stretches,
                                const std::function<double(double)>& limit);

/// The refusal for a design that fails in these stretches of `range`.
Error range_refusal(const Range& range, const std::vector<Range>& failing, const std::string& why,
                    const std::string& remedy);

}  // namespace posctl
