// Whether the ripple stays the same through a stretch, and from one stretch to another.
//
// A change counts if it is beyond the noise, and also worth telling: a fifth of the ripple's RMS.
#pragma once

#include "measure/spectrum/stretch.hpp"

namespace posctl::orders {

/// The times of the parts of a stretch, on either side of the clearest change in the size of its
/// ripple; empty if there is none. A change of phase alone is none.
std::vector<Range> parts_of(const StretchSpectrum& stretch);

/// Of two stretches at one speed, whose angles have one zero.
bool same_ripple(const StretchSpectrum& a, const StretchSpectrum& b);

}  // namespace posctl::orders
