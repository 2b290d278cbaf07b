// A quick run through the speed range, for `design` to refuse a controller that would miss a
// requirement there.
#pragma once

#include "drive/drive.hpp"
#include "methods/controller.hpp"

namespace posctl {

/// Runs `position` and `off` in float for 100 periods, at about one speed an octave and at the ends
/// of each requirement. Throws an infeasible Error "requirement" that says which speeds are
/// possible. Speeds that would take too long are left out, slowest first; returns those that were
/// tried.
Vector try_through_range(const Controller& controller, const Drive& drive);

}  // namespace posctl
