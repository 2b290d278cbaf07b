// The user's own loop, as their firmware runs it.
#pragma once

#include "drive/speed_loop.hpp"

namespace posctl {

class UserLoop {
 public:
  /// In equilibrium, with this output.
  UserLoop(const SpeedLoop& gains, const Range& limits, double output)
      : gains_(gains), limits_(limits), integral_(output) {}

  double tick(double reference, double speed, double dt) {
    const double error = reference - speed;
    // As any PI in a product does, it stops integrating into a limit.
    const double wanted = gains_.kp * error + integral_;
    const double step = gains_.ki * dt * error;
    if (step > 0 ? wanted < limits_.max : wanted > limits_.min) integral_ += step;
    return gains_.kp * error + integral_;
  }

 private:
  SpeedLoop gains_;
  Range limits_;
  double integral_;
};

}  // namespace posctl
