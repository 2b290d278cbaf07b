// What an angle-sampled controller does about misplaced edges. runtime/calibration.c has the
// equations.
#pragma once

#include "analysis/loop.hpp"
#include "tuning/trim_law.hpp"

namespace posctl {

/// How far the edges may be from their places, in rad. Zero for a perfect sensor.
struct EdgeErrorSize {
  double most = 0;
  double rms = 0;
};

/// From sensor.accuracy, taken as a uniform spread, and from sensor.error.
EdgeErrorSize edge_error_size(const Spec& spec);

/// For each edge of sensor.error, by what share the interval before it is too wide. Empty if none
/// is given.
Vector measured_widths(const Spec& spec);

/// The errors of the edges that have these widths, in rad, with a mean of zero.
Vector offsets_of_widths(const Vector& widths, double pitch);

/// Whether the controller has to find the error for itself.
bool needs_calibration(const Spec& spec);

/// Up to this speed the ripple is at least twice the error that the edges put into the measured
/// speed, so that learning from them is likely to help. Zero if that is so nowhere in the range.
double trusted_speed(const Drive& drive, const LinearLaw& law);

/// What holds this speed at the lowest gain.
double hardest_input(const Drive& drive, double speed);

/// The two speeds of a calibration, rad/s. The higher is near the top of `speeds`, or as near as
/// the actuator allows, for there the ripple hides the least. The lower is half of it: further
/// down, the result would depend more on the plant's time constant.
Range calibration_speeds(const Drive& drive, const Range& speeds);

/// The filter r / (1 - r), as the taps of a circular convolution. Where the ripple is much the same
/// at both speeds, as near a resonance, its gain is limited.
Vector separation_filter(const Drive& drive, const Range& calibration_speeds);

}  // namespace posctl
