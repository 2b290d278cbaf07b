// What an angle-sampled design needs of its spec, each with its own refusal.
#pragma once

#include "drive/drive.hpp"
#include "lti/factored_plant.hpp"

namespace posctl {

/// Throws an infeasible Error "order_too_high" for a disturbance order at or above L / 2, and does
/// check_delay.
void check_sampling(const Drive& drive, double speed);

/// Throws an input Error for more than limits::kDelaySamples of dead time at this speed.
void check_delay(const Drive& drive, double speed);

/// Throws an infeasible Error "zero_on_harmonic" if the plant passes no constant input.
void check_dc_gain(const Drive& drive);

/// Assumptions 1 and 2 for the sampled plant. Throws an infeasible Error "zero_on_harmonic", or
/// "pathological_sampling" if the samples miss a mode that does not decay.
void check_sampled_plant(const Drive& drive, const FactoredPlant& plant);

}  // namespace posctl
