// The constants of the C of format version 1, in their order. They made up the id of what it saved,
// so these values may never change. Their names do not count.
#pragma once

#include "runtime/data.hpp"

namespace posctl {

/// Those of every method.
RuntimeData version1_common_data(const Spec& spec, const Range& valid_speeds);

/// Adds those of a controller that is triggered by angle.
void add_version1_sampled_data(RuntimeData& data, const Spec& spec, const StartLaw& start);

}  // namespace posctl
