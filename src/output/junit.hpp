// Checks as JUnit XML, which CI systems show as test results.
#pragma once

#include "sim/batch.hpp"

namespace posctl {

/// A test case for each check at each speed.
std::string simulation_junit(const std::string& spec_name,
                             const std::vector<Comparison>& comparisons);
/// A test case for each run.
std::string batch_junit(const Batch& batch);

}  // namespace posctl
