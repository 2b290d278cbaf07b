// What each order of the `harmonic` method does at one speed.
//
// An order's error falls by exp(-rate) in a period. The rate is one rule for every speed:
//
//   rate = min(0.5, 0.08 ripple^2 / noise)
//
// where noise is the variance of the torque that one period of counts gives. All rates are then
// lowered together until the loop is stable and within its bound on sensitivity.
#pragma once

#include "methods/harmonic/feedback.hpp"
#include "methods/harmonic/method.hpp"

namespace posctl {

class OrderGains {
 public:
  static constexpr double kFastest = 0.5;
  /// An order that turns further than this in a tick is too near its own alias to be learned.
  static constexpr double kHighestAngle = 0.7 * kPi;

  /// It reads the law's orders, ripples, lead and residual, and keeps all three arguments.
  OrderGains(const Drive& drive, const HarmonicOptions& options, const HarmonicController& law);

  /// A row of the schedule, with the rates of the rule. An order is learned only if it is also
  /// played at `next_speed`, so that it never learns while it fades.
  HarmonicRow row(double speed, double next_speed) const;
  /// The same row, slowed until it is stable at every corner and the peak sensitivity has some room
  /// below `limit`, and then by `caution`. Rates that the user has set are not slowed.
  HarmonicRow slowed(const HarmonicRow& row, double speed, double limit, double caution) const;

  /// The row of the least speed, with the inputs that cancel its torques at rest.
  HarmonicRow at_standstill(HarmonicRow row, double speed) const;

  /// From an order's torque to the shaft's speed, under the user's loop alone.
  Complex ripple_response(double order, double speed) const;
  /// The user's loop's own sensitivity at an order.
  Complex sensitivity(double order, double speed) const;
  /// From a speed that the count shows without the loop to the residual, against its own angle.
  Complex residual_response(double order, double speed, double bandwidth) const;
  /// Whether the sampling and the model's uncertainty allow an order to be learned at all.
  bool can_follow(double order, double speed) const;

 private:
  Complex path(const SampledSystem& plant, double angle, double speed) const;
  bool is_played(int index, double speed) const;
  /// The torque whose effect on the angle is one count.
  double torque_per_count(double order, double speed) const;
  double blur(double order, double speed) const;
  double rate(int index, double speed) const;
  /// The mean square of the shaft's ripple at one order, and at all.
  double ripple_power(int index, double speed) const;
  double total_power(double speed) const;

  const Drive& drive_;
  const Spec& spec_;
  const HarmonicOptions& options_;
  const HarmonicController& law_;
  Feedback loop_;
  std::vector<SampledSystem> plants_;  // the model, then the corners
  double loop_peak_;
};

/// The distance from an order to the nearest other one, or to zero; at most 1.
double order_spacing(const Vector& orders, int index);

}  // namespace posctl
