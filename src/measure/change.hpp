// Before against after, and the limits that a test bench holds a log to.
#pragma once

#include <algorithm>

#include "measure/spectrum.hpp"
#include "text/markup.hpp"

namespace posctl {

/// An amplitude in one of the two logs.
struct Level {
  double amplitude = 0;  ///< peak, rad/s
  bool bound = false;    ///< It is lost in the noise there, and this is the most that it can be.
};

struct OrderChange {
  double order = 0;
  Level before;
  Level after;

  double reduction_db() const { return 20 * std::log10(before.amplitude / after.amplitude); }
};

struct SpeedChange {
  std::size_t before = 0;  ///< indices into the two Spectrum::speeds
  std::size_t after = 0;
  double deviation_before = 0;  ///< RMS, rad/s; positive
  double deviation_after = 0;
  std::vector<OrderChange> orders;  ///< those that either lists and both can show, rising

  double reduction_db() const { return 20 * std::log10(deviation_before / deviation_after); }
};

struct RippleLimits {
  std::optional<double> max_ripple;  ///< RMS, rad/s
  std::optional<double> min_reduction_db;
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
/// throws an input Error if there is no such pair.
///
/// There is a check for each limit at each speed. What cannot be judged fails: a log whose time is
/// in doubt, and a speed of before that after lacks.
RippleStudy study_ripple(std::optional<Spectrum> before, Spectrum spectrum,
                         const RippleLimits& limits);

}  // namespace posctl
