// The time-domain loop that starts an angle-sampled drive from rest.
#pragma once

#include "drive/drive.hpp"

namespace posctl {

/// The time-domain PI that starts an angle-sampled drive. Its gains are zero if none was found.
struct StartLaw {
  double kp = 0;
  double ki = 0;    ///< per second
  double tick = 0;  ///< the longest time between its calls, s
};

/// A gentle PI for the slowest samples that it will see. It runs on a timer that is not in step
/// with them, which is up to one more sample of delay. Its integral gain is kept low enough for a
/// damping ratio of 0.7.
StartLaw design_start(const Drive& drive, const Range& valid);

}  // namespace posctl
