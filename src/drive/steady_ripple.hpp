// The ripple that a drive has when it turns steadily, and where that is not known.
#pragma once

#include "drive/drive.hpp"

namespace posctl {

/// The disturbance at this speed and the spec's load: `harmonics`, plus `per_input` times the input
/// that holds the speed. One term for each order, by rising order, and none of amplitude zero.
std::vector<Harmonic> steady_ripple(const Drive& drive, double speed);

inline bool has_ripple(const Spec& spec) {
  return !spec.disturbance.harmonics.empty() || !spec.disturbance.per_input.empty();
}

/// Whether the disturbance is a series that was fitted between the stops. It means nothing beyond
/// them. Whole orders are taken to be the motor's own, which hold at any angle.
bool ripple_ends_at_stops(const Spec& spec);

/// For a spec with `travel`: says that figures for steady running leave the stops out.
std::string stops_caveat(const Range& travel);

}  // namespace posctl
