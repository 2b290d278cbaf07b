// Cells of a log that are not what they seem.
#pragma once

#include "measure/identify/record.hpp"

namespace posctl::identification {

/// If most changes of the angle follow a row without one, and it does not merely flicker, its
/// rounding is a slow sawtooth and no noise. What it tells is when each edge passed. The rows
/// between are then marked unread, and their angles are interpolated.
void read_edges_only(std::span<Row> rows);

/// The same for a speed that the firmware refreshes less often than it logs it.
void read_refreshes_only(std::span<Row> rows);

/// The rows whose input is a lone spike, far beyond all that the log has otherwise: a lost decimal
/// point, say. No loss can tame such a cell, since the fit would rather shrink the gain than miss
/// it.
std::vector<std::size_t> wild_inputs(const Log& log);

}  // namespace posctl::identification
