// Whether a log's angle was read at the times that stand beside it.
#pragma once

#include "measure/log.hpp"

namespace posctl {

/// Where rows are unevenly spaced, the angle moves more in a long step than in a short one. If it
/// does not, the stamps tell when a row was printed or received, or they are rounded, and a speed
/// found from them is noise. Returns the RMS of that noise as a share of the speed, if the rows
/// from `first` to before `end` show this beyond doubt.
std::optional<double> time_disagreement(const Log& log, std::size_t first, std::size_t end);

}  // namespace posctl
