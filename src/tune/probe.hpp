// The first contact with a motor of which nothing is known.
#pragma once

#include "tune/board.hpp"
#include "tune/loop.hpp"

namespace posctl::tune {

/// Watches the firmware at work, and picks the rows that the line can carry. Throws an infeasible
/// Error: "slow_loop", "slow_line" or "no_headroom".
Setup watch(Board& board, const Limits& limits);

/// A plan that holds the bias, within the limits.
Plan holding(const Setup& setup);

/// Pushes and pulls, a little harder each time, until the shaft moves. Sets the board's direction,
/// turns `setup.travel` to match, and returns a rigid shaft that is right to a factor of about 2.
///
/// Throws an infeasible Error: "not_at_rest", "no_room", "jammed" or "dead_sensor".
Shaft probe(Board& board, Setup& setup);

}  // namespace posctl::tune
