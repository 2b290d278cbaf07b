// The ripple of a logged speed, by order. docs/logs.md tells how it is found.
//
//   speed(angle) = mean + sum of amplitude sin(order angle + phase) + what does not repeat
//
// The angle is the log's own, in rad, with a count standing for the middle of its step. The speed
// is the logged one if there is one, and is otherwise found from the angle and the time.
#pragma once

#include <cmath>

#include "measure/log.hpp"

namespace posctl {

struct OrderLine {
  double order = 0;        ///< cycles a turn; need not be whole
  double amplitude = 0;    ///< peak, rad/s
  double phase = 0;        ///< rad, from -pi to pi
  double uncertainty = 0;  ///< of the amplitude, at 95 %. Over the amplitude, that of the phase.

  bool whole() const { return order == std::round(order); }
};

struct WholeOrder {
  double amplitude = 0;
  double uncertainty = 0;
  double threshold = 0;  ///< what the amplitude must pass to be listed
};

/// A ripple that keeps its frequency, and not its order, when the speed changes.
struct Tone {
  double frequency = 0;  ///< Hz
  double amplitude = 0;  ///< peak, rad/s
};

/// All the steady stretches at one speed.
struct SpeedSpectrum {
  double mean_speed = 0;         ///< rad/s, with its sign
  std::vector<Range> stretches;  ///< s
  double duration = 0;           ///< s
  double turns = 0;
  int highest_order = 0;    ///< half the steps in a turn: a higher order shows as a false lower one
  double resolution = 0;    ///< orders closer than this cannot be told apart
  double deviation = 0;     ///< RMS of the speed about its trend, rad/s
  double sensor_noise = 0;  ///< RMS, rad/s: what differencing the angle adds. It is no ripple.
  double repeating_share = 0;     ///< of the variance against angle, in `orders`
  std::vector<OrderLine> orders;  ///< those that stand out of the noise, rising
  std::vector<Tone> tones;

  std::vector<WholeOrder> whole;  ///< from 1 to highest_order, listed or not
  /// The sum of the whole ones of `orders`, at even steps of a turn from angle 0. Each is as large
  /// as the rows show it: restoring what they lose of high orders would ring at a sharp dip.
  Vector waveform;

  /// Set by study_ripple: `deviation` with what could hide in the noise, up to `bounded_to_order`.
  double deviation_at_most = 0;
  int bounded_to_order = 0;
};

struct Spectrum {
  Log log;  ///< how it was read; without its rows
  std::size_t rows = 0;
  std::vector<SpeedSpectrum> speeds;  ///< at least one; the one held longest comes first
  std::vector<std::string> warnings;
  bool timing_doubtful = false;  ///< The deviation is then mostly the error of the time stamps.
  Vector overview_time;          ///< s; with overview_speed, the whole log in a few hundred points
  Vector overview_speed;
};

/// Of the rows within `window`, in s as the log counts them. Throws an input Error if no speed is
/// held for two turns, or if a turn has too few rows to show order 1.
Spectrum order_spectrum(const Log& log, Range window = {-kInfinity, kInfinity},
                        const LogProgress& progress = {});

}  // namespace posctl
