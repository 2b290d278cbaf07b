// Whether a map helps, from the shaft's motion with it and without.
#pragma once

#include "tune/map.hpp"
#include "tune/pilot.hpp"

namespace posctl::tune {

/// The passes at one speed.
struct Runs {
  double speed = 0;
  std::vector<Pass> off;
  std::vector<Pass> on;
  std::vector<Pass> earlier;  ///< with the map that the board had; empty without one
};

/// RMS ripple of the shaft's speed at the model's orders, in rad/s. The sensor's error is taken out
/// of each, and none is below what the sensor's noise lets one measure.
struct Proof {
  double speed = 0;
  double off = 0;  ///< 0, like the others, if no order stands clear of the noise
  double on = 0;
  std::optional<double> earlier;
  /// RMS of the angle about a steady motion, at all frequencies, in rad.
  double wander_off = 0;
  double wander_on = 0;
  /// That angle through the first pass of each, for a plot.
  Pass trace_off;
  Pass trace_on;

  double decibels() const { return off > 0 ? 20 * std::log10(off / on) : 0; }
};

/// `noise` is the RMS of a reading, with its rounding to `count_angle`.
Proof compare(const Runs& runs, const RippleModel& model, double noise, double count_angle);

Error no_ripple();

/// Throws an infeasible Error, "no_ripple", "not_better" or "earlier_better", unless the map is to
/// be kept: it takes 3 dB off on average, and does no harm at any speed.
void judge(const std::vector<Proof>& proofs);

}  // namespace posctl::tune
