// The ripple of sweeps between stops. Orders cannot be told apart in less than a turn, so it is a
// function of angle: a cosine series over the travel, whose noise is the scatter between passes.
#pragma once

#include "measure/spectrum.hpp"
#include "measure/spectrum/passes.hpp"

namespace posctl::orders {

/// `differenced` says that the speeds come from the angle. May add a warning.
SpeedSpectrum analyse_sweeps(const PassGroup& group, bool differenced,
                             std::vector<std::string>& warnings);

/// The RMS of what repeats from pass to pass, in the terms up to this order.
Measurement repeating_ripple(const Sweeps& sweeps, double top_order);

/// The most variance that there can be in the terms up to this order, repeating or not.
double variance_at_most(const Sweeps& sweeps, double top_order);

}  // namespace posctl::orders
