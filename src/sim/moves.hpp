// One contender in a scenario of moves, judged while it moves.
#pragma once

#include "sim/run.hpp"

namespace posctl {

/// The ripple is the gap to the same moves on a twin drive that has no ripple and a perfect sensor.
/// So what the loop lags behind its set point does not count. Throws as run() does.
RunResult run_moves(const Rig& rig, const Moves& moves, Contender contender,
                    const RunOptions& options);

}  // namespace posctl
