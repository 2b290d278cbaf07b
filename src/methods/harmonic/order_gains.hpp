// How fast each order of the `harmonic` method learns at one speed.
//
// An order that is to decay by exp(-k) a period, in M ticks, needs the gain
// 2 k / (M (1 - lambda) G), with G = P / (1 + C P) at that order's frequency. k is the least of
// 0.5, what the encoder's quantisation allows, and what the order may add to the sensitivity away
// from its own frequency.
#pragma once

#include "methods/harmonic/method.hpp"

namespace posctl {

class OrderGains {
 public:
  /// An order that turns further than this in a tick is too near its own alias.
  static constexpr double kHighestAngle = 0.7 * kPi;

  OrderGains(const Drive& drive, const HarmonicOptions& options);

  /// A row of the schedule, slowed until it is stable at every corner and the peak sensitivity has
  /// some room below `limit`, and then by `caution`. Gains that the user has set are not slowed.
  Vector row(double speed, double limit, double caution) const;

 private:
  /// (1 - lambda) G
  Complex path(const SampledSystem& plant, double angle) const;
  /// The amplitude of this order on the shaft under the PI alone; nothing if the spec has none.
  std::optional<double> ripple(int order, double speed) const;
  /// The same as an angle, in counts; infinite if the spec has none.
  double wobble(int order, double speed) const;
  bool near_design_speed(double speed) const {
    return std::abs(std::log(speed / spec_.speed)) < 0.2;
  }
  bool can_help(int order, double speed) const;
  /// At certain narrow speeds a tone of the quantisation falls on an order, which then copies it
  /// onto the shaft. So an order whose wobble is far below one count is learned only if it is
  /// needed: for the requirements, or for 30 dB if there are none.
  bool worth_the_risk(int order, double speed) const;
  double noise_limit(int order, double speed) const;
  double spill_limit(double angle, double ticks, double room) const;

  const Drive& drive_;
  const Spec& spec_;
  const HarmonicOptions& options_;
  std::vector<Harmonic> harmonics_;
  Feedback pi_;
  std::vector<SampledSystem> plants_;
  std::vector<std::pair<double, double>> path_sizes_;  // angle, magnitude
  double pi_peak_;
};

}  // namespace posctl
