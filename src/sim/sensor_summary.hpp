// One line on the sensor, for every summary.
#pragma once

#include "sim/result.hpp"

namespace posctl {

/// What became of the sensor's error in these runs. For a plant file that declares none: that a
/// perfect sensor is assumed, and the accuracy at which the error that the controller would copy
/// onto the shaft is as large as the ripple that `position` leaves. Without runs, that ripple is
/// taken to be a tenth of the disturbance's.
std::string sensor_summary(const Spec& spec, const std::vector<Comparison>& comparisons);

}  // namespace posctl
