// Each limit on `position`, as a named check with a value and a margin.
#pragma once

#include "drive/drive.hpp"
#include "methods/controller.hpp"
#include "sim/result.hpp"

namespace posctl {

/// That the outcome is ok, within 5 % of the set point; that the ripple is no worse than `off`; the
/// spec's requirements that cover the last set point; and the scenario's limits on each event. A
/// figure that cannot be had fails its check, but for a reduction against an `off` that cannot hold
/// the speed at all. max_sensitivity is the model's, so it is not checked on a true plant that
/// differs.
std::vector<Check> check(const Controller& controller, const Drive& drive, const Scenario& scenario,
                         const Comparison& comparison);

/// "requirements[0].min_reduction_db: 28.1 against a limit of 30"
std::string describe(const Check& check);

}  // namespace posctl
