// The linear model of the `harmonic` law at one speed. Every response is from the count's change in
// a tick, as a speed.
#pragma once

#include "methods/harmonic/law.hpp"

namespace posctl {

/// How far an order turns in one tick at this speed, rad.
double tick_angle(const Spec& spec, double order, double speed);

/// The residual of residual.c, where `loop` is the response of the user's loop:
///
///   F^2 H (inertia (1 - lambda) / tick + damping (1 + lambda) / 2 + A lambda loop)
///
/// F is a low-pass stage, H takes the mean off, and A is the actuator's lag.
class ResidualFilter {
 public:
  ResidualFilter(const Spec& spec, const ResidualModel& model, double bandwidth, double speed);

  Complex response(const Point& point, Complex loop) const;
  /// The ticks by which the angle that the residual is held against is behind the count.
  double lag() const { return 2 * (1 / stage_share_ - 1); }
  std::vector<Complex> poles() const;

 private:
  ResidualModel model_;
  double tick_;
  double stage_share_;
  double load_share_;
};

/// The user's loop with the add-on, for this row in place of the law's own.
Feedback harmonic_feedback(const Spec& spec, const HarmonicController& law, const HarmonicRow& row,
                           double speed);

/// The input that cancels a unit of torque at this frequency, in rad/s, if it is played a dead time
/// and half a tick early. The last factor is for the hold.
///
///   -disturbance / plant * (x / sin x),   x = frequency tick / 2
Complex cancelling_input(const Drive& drive, double frequency);

}  // namespace posctl
