// The user's own loop, to which an add-on adds. user_feedback() in analysis/loop.hpp is its linear
// model, and sim/user_loop.hpp its simulation.
#pragma once

#include "text/keys.hpp"

namespace posctl {

/// Each tick of dt seconds, with e = speed wanted + position_gain * position error - speed:
///
///   I += ki e dt,   u = kp e + I + kd (e - the last e) / dt + the add-on
struct SpeedLoop {
  double rate = 0;  ///< Hz
  double kp = 0;
  double ki = 0;
  double kd = 0;
  double position_gain = 0;  ///< per second
  double jitter = 0;         ///< a tick is uniform within this share of 1 / rate, each way
};

Keys speed_loop_keys(SpeedLoop& loop);

}  // namespace posctl
