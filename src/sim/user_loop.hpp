// The user's own loop, as their firmware runs it. drive/speed_loop.hpp has its equation.
#pragma once

#include "core/random.hpp"
#include "drive/scenario.hpp"

namespace posctl {

class UserLoop {
 public:
  /// In equilibrium, with this output. `truth` has the true loop.
  UserLoop(const Spec& truth, const Scenario& scenario, const Range& limits, double output)
      : loop_(truth.loop()),
        limits_(limits),
        pause_length_(scenario.pause_length),
        pause_every_(scenario.pause_every),
        random_(scenario.seed, 1),
        integral_(output),
        next_pause_(pause_every_) {}

  /// The output at the end of a tick of `dt`. `travel` is the measured angle since the first tick.
  double output(double reference, double speed, double travel, double dt) {
    if (last_error_) target_ += reference * dt;
    const double error = reference + loop_.position_gain * (target_ - travel) - speed;
    const double direct = loop_.kp * error + loop_.kd * (error - last_error_.value_or(error)) / dt;
    last_error_ = error;
    // As any PI in a product does, it stops integrating into a limit.
    const double step = loop_.ki * dt * error;
    if (step > 0 ? direct + integral_ < limits_.max : direct + integral_ > limits_.min)
      integral_ += step;
    return direct + integral_;
  }

  /// The length of the tick that starts at this time.
  double next_tick(double time) {
    double dt = 1 / loop_.rate;
    if (loop_.jitter > 0) dt *= 1 + random_.uniform(-loop_.jitter, loop_.jitter);
    if (pause_length_ == 0 || time < next_pause_) return dt;
    next_pause_ = time + pause_every_;
    return dt + pause_length_;
  }

 private:
  SpeedLoop loop_;
  Range limits_;
  double pause_length_;
  double pause_every_;
  Random random_;
  double integral_;
  double next_pause_;
  double target_ = 0;
  std::optional<double> last_error_;
};

}  // namespace posctl
