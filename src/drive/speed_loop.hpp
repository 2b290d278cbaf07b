// The user's own loop, to which an add-on adds. user_feedback() in analysis/loop.hpp is its linear
// model, and sim/user_loop.hpp its simulation.
#pragma once

#include "text/keys.hpp"

namespace posctl {

/// Each tick I += ki e / rate, then u = kp e + I + the add-on.
struct SpeedLoop {
  double rate = 0;  ///< Hz
  double kp = 0;
  double ki = 0;
};

Key speed_loop_key(SpeedLoop& loop);

}  // namespace posctl
