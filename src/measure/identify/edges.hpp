// An angle that is logged far more often than it changes, as from Hall sensors.
#pragma once

#include "measure/identify/record.hpp"

namespace posctl::identification {

/// If most changes of the angle follow a row without one, and it does not merely flicker, its
/// rounding is a slow sawtooth and no noise. What it tells is when each edge passed. The rows
/// between are then marked unread, and their angles are interpolated.
void read_edges_only(std::span<Row> rows);

}  // namespace posctl::identification
