// What the plant file lets an angle-sampled controller expect: of the ripple, and of its memory.
// Each function takes the loop at one speed, with a feedback that has a memory.
#pragma once

#include "analysis/loop.hpp"

namespace posctl {

/// The RMS of the measured speed with the feedback alone, or with a constant input where that
/// leaves less. Zero if the file declares no ripple.
double uncompensated_rms(const Drive& drive, const Loop& loop, double speed);

/// The memory that cancels the declared ripple at the samples: one value for each.
Vector cancelling_memory(const Drive& drive, const Loop& loop, double speed);

/// The RMS of that memory.
double cancelling_rms(const Drive& drive, const Loop& loop, double speed);

/// The limits of runtime/guard.c.
struct GuardLimits {
  /// An energy of the error in a period that cannot be harm: 6 dB under the declared ripple's, and
  /// the sensor's resolution.
  double harmless_ripple = 0;
  /// Of the memory: ten times what the declared ripple needs, and room for the noise that it picks
  /// up. Practically unlimited if the file declares no ripple.
  double plausible_rms = 0;
};

/// Limits that nothing reaches. A period's sum of the squares still fits a float.
constexpr GuardLimits kNoGuard{1e35, 1e12};

/// `edge_rms` is an error of the edges, in rad, that the memory is allowed to copy.
GuardLimits guard_limits(const Drive& drive, const Loop& loop, double speed, double edge_rms);

}  // namespace posctl
