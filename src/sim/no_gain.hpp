// A pass says only that no harm is done. This says where nothing is gained either.
#pragma once

#include "drive/drive.hpp"
#include "sim/result.hpp"

namespace posctl {

/// A sentence on the speeds that pass with under 1 dB removed, and the likely cause. Nothing if
/// there are none.
std::optional<std::string> no_gain_warning(const Drive& drive,
                                           const std::vector<Comparison>& results);

}  // namespace posctl
