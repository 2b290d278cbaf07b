// Checks on a finished `hinf` controller.
#pragma once

#include "lti/factored_plant.hpp"
#include "methods/hinf/law.hpp"
#include "methods/hinf/method.hpp"

namespace posctl {

/// Closes the runtime's tables around the state-space plant, which shares no root or polynomial
/// with the design, and returns the J2 that it measures. Throws an infeasible Error "not_verified"
/// unless the loop is stable, J2 is within the tolerance, the step response is the dead-beat one,
/// and (16) holds.
double verify(const Drive& drive, const FactoredPlant& plant, const HinfOptions& options,
              const HinfController& law, double bezout_residual);

/// Warnings about a controller that is right, but will not please.
std::vector<std::string> disappointments(const Drive& drive, const FactoredPlant& plant,
                                         const HinfController& law);

}  // namespace posctl
