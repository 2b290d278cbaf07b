// What the designs that are triggered by angle share: their timer, and their sensor's error.
#pragma once

#include "methods/method.hpp"

namespace posctl {

/// The valid range, without the speeds at which the capture timer could wrap between two edges.
/// Throws an infeasible Error "timer_wraps" if the plant file or a calibration needs one of them.
Range without_wrapping(const Drive& drive, Range valid_speeds);

/// Throws an infeasible Error "calibration" if the controller needs one and cannot do it.
void check_calibration(const Controller& controller);

/// What a summary says of a sensor with a declared error. Nothing for a perfect one.
std::vector<Fact> sensor_error_facts(const Drive& drive, const Law& law);

}  // namespace posctl
