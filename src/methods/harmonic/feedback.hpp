// The user's PI with the `harmonic` add-on, which at a constant speed is a bank of resonators.
#pragma once

#include "methods/harmonic/law.hpp"

namespace posctl {

/// The angle by which this order advances in one tick.
double tick_angle(const Spec& spec, int order, double speed);

/// For one row of a HarmonicController's schedule.
Feedback harmonic_feedback(const Spec& spec, const std::vector<int>& orders, const Vector& row,
                           double speed);

}  // namespace posctl
