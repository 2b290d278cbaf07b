// Before against after, and the limits that a test bench holds a log to.
#pragma once

#include <algorithm>

#include "measure/spectrum.hpp"
#include "text/markup.hpp"

namespace posctl {

/// An order's peak, or the ripple's RMS, in one of the two logs.
struct Level {
  double amplitude = 0;  ///< rad/s
  bool bound = false;    ///< Some or all is lost in noise, and this is the most that it can be.
};

struct OrderChange {
  double order = 0;
  Level before;
  Level after;

  double reduction_db() const { return 20 * std::log10(before.amplitude / after.amplitude); }
};

/// Of the ripple that stood clear before: its RMS then and after, in rad/s.
struct Fall {
  Measurement before;
  Measurement after;

  /// There is no figure, and no most, if it is lost in the noise after.
  bool bound() const { return after.least == 0; }
  double db() const { return 20 * std::log10(before.value / after.value); }
  double least_db() const { return 20 * std::log10(before.least / after.most); }
  double most_db() const { return 20 * std::log10(before.most / after.least); }
};

struct SpeedChange {
  std::size_t before = 0;  ///< indices into the two Spectrum::speeds
  std::size_t after = 0;
  /// Positive. Only the smaller may be a bound, so that the change is never overstated.
  Level deviation_before;
  Level deviation_after;
  double least_reduction_db = 0;    ///< from the least before to the most after
  std::vector<OrderChange> orders;  ///< those that either lists and both can show, rising
  std::optional<Fall> fall;         ///< if anything stood clear before

  double reduction_db() const {
    return 20 * std::log10(deviation_before.amplitude / deviation_after.amplitude);
  }
};

struct RippleLimits {
  std::optional<double> max_ripple;  ///< RMS, rad/s
  std::optional<double> min_reduction_db;
  /// Ripple that could hide in the noise counts up to this order. With 0, that is the highest
  /// that the log can show. A comparison that lists orders counts up to the last, or to this if
  /// more.
  int max_order = 0;
};

/// One log, or the same drive before and after.
struct RippleStudy {
  Spectrum spectrum;  ///< the only one, or that of after
  std::optional<Spectrum> before;
  std::vector<SpeedChange> changes;
  std::vector<TestCase> checks;
  std::vector<std::string> warnings;  ///< of both, and of the comparison

  bool passed() const { return std::ranges::all_of(checks, &TestCase::passed); }
};

/// Pairs each speed of `before` with the nearest of `spectrum` that is within a quarter of it, and
/// with each part of that. Throws an input Error if there is no such pair.
///
/// There is a check for each limit at each speed, of the worst that the logs allow. What cannot be
/// judged fails: a log with bad timing, and a speed of before that after lacks.
RippleStudy study_ripple(std::optional<Spectrum> before, Spectrum spectrum,
                         const RippleLimits& limits);

}  // namespace posctl
