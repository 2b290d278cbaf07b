// Each limit on `position`, as a named check with a value and a margin.
#pragma once

#include "drive/drive.hpp"
#include "methods/controller.hpp"
#include "sim/result.hpp"

namespace posctl {

/// docs/ci.md lists the checks. A figure that cannot be had fails a limit that the user has set.
/// max_sensitivity is the model's, so it is not checked on a true drive that differs.
std::vector<Check> check(const Controller& controller, const Drive& drive, const Scenario& scenario,
                         const Comparison& comparison);

/// "requirements[0].min_reduction_db: 28.1 against a limit of 30"
std::string describe(const Check& check);

}  // namespace posctl
