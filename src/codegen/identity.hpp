// The number that marks what a controller saves.
#pragma once

#include "runtime/data.hpp"

namespace posctl {

/// Format version 1: a hash of every constant and table, as that version had them.
std::uint32_t version1_identity(const RuntimeData& data, Precision precision);

}  // namespace posctl
