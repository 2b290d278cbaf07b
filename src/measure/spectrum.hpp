// The ripple of a logged speed, by order. docs/spectrum.md tells how it is found.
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
  double order_error = 0;  ///< of one that is not whole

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

/// A size, and its 95 % interval. `least` is 0 if it is lost in the noise.
struct Measurement {
  double value = 0;
  double least = 0;
  double most = 0;
};

/// One cosine over the angles of a sweep. Sizes are RMS, in rad/s.
struct SweepTerm {
  double order = 0;     ///< its cycles in a turn; no order of the drive
  double mean = 0;      ///< over the passes
  double scatter = 0;   ///< the variance from pass to pass
  double noise = 0;     ///< the variance of the mean
  double artefact = 0;  ///< what rounding could put into the mean
  bool clear = false;
};

/// Passes to and fro, in too little travel for orders.
struct Sweeps {
  Range angles;  ///< rad, as logged: the part of the travel that is analysed
  std::vector<SweepTerm> terms;
  double finest_order = 0;  ///< of the last term that stands clear; 0 if none does
};

/// The steady stretches, or the passes of a sweep, that have one speed and one ripple.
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
  /// With `sweeps`, the ripple up to its finest order, in even cells of its angles.
  Vector waveform;
  std::optional<Sweeps> sweeps;  ///< There are then no orders, and each stretch is a pass.
  bool shares_speed = false;     ///< Another part of the log has this speed, and is kept apart.

  /// Set by study_ripple: `deviation` with what could hide in the noise, up to `bounded_to_order`.
  double deviation_at_most = 0;
  int bounded_to_order = 0;

  /// "200 rpm", with its times if it shares that speed.
  std::string name() const;
  /// Of a point of `waveform`, rad.
  double waveform_angle(int point) const {
    const double points = count(waveform);
    return sweeps ? std::lerp(sweeps->angles.min, sweeps->angles.max, (point + 0.5) / points)
                  : kTwoPi * point / points;
  }
  /// Whether anything that repeats with angle stands out of the noise.
  bool shows_ripple() const { return sweeps ? sweeps->finest_order > 0 : !orders.empty(); }
};

struct Spectrum {
  Log log;  ///< how it was read; without its rows
  std::size_t rows = 0;
  std::vector<SpeedSpectrum> speeds;  ///< at least one; the one held longest comes first
  std::vector<std::string> warnings;
  bool bad_timing = false;  ///< The deviation is then mostly the error of the time stamps.
  Vector overview_time;     ///< s; with overview_speed, the whole log in a few hundred points
  Vector overview_speed;
};

/// Of the rows within `window`, in s as the log counts them. Throws an input Error if no speed is
/// held for two turns or swept twice, or if a turn has too few rows to show order 1.
Spectrum order_spectrum(const Log& log, Range window = {-kInfinity, kInfinity},
                        const LogProgress& progress = {});

}  // namespace posctl
