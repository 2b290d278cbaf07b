// The loop that the board runs during a tuning, and its gains.
#pragma once

#include <optional>

#include "lti/systems.hpp"

namespace posctl::tune {

/// What the user allows.
struct Limits {
  double max_speed = 300 * kRpm;  ///< rad/s
  double max_input = 0.3;         ///< as a share of full scale
  /// rad, from where the shaft stands, in the direction in which the count rises.
  std::optional<Range> travel;
};

/// What watching the board shows, before anything moves.
struct Setup {
  double tick = 0;  ///< s, on average
  int row_ticks = 1;
  double noise = 0;      ///< rad RMS, with the rounding to counts
  int filter = 0;        ///< the fastest whose noise does not come near the speed limit
  double bias = 0;       ///< the input with which the firmware holds the shaft
  double max_input = 0;  ///< in the firmware's unit
  double max_speed = 0;
  std::optional<Range> travel;  ///< as the samples' angles

  double row_time() const { return tick * row_ticks; }
  /// The input that is left, either way, over the bias.
  double headroom() const { return max_input - std::abs(bias); }
};

/// The drive, as far as the loop needs it.
struct Shaft {
  TransferFunction model;   ///< from the input to the speed
  double acceleration = 0;  ///< rad/s^2 for a unit of input
  double damping = 0;       ///< 1/s
  double delay = 0;         ///< s
  double friction = 0;
};

/// The most acceleration and speed that leave room within the limits of the input and the speed.
double fastest_ramp(const Shaft& shaft, const Setup& setup);
double top_speed(const Shaft& shaft, const Setup& setup);

/// u = kp e + ki integral(e), with e the error of the filtered speed in rad/s.
struct Gains {
  double kp = 0;
  double ki = 0;
  int filter = 0;
};

/// The stiffest PI that keeps the peak sensitivity within `peak`, as every softer one does too, and
/// that leaves most of the input free of the sensor's noise and error. A heavy shaft gets a slower
/// filter than the setup's, as its gain is then bound by the noise.
Gains loop_gains(const Shaft& shaft, const Setup& setup, double peak);

}  // namespace posctl::tune
