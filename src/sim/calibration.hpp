// The controller's calibration of its sensor, as it goes on the target.
#pragma once

#include "sim/result.hpp"
#include "sim/rig.hpp"

namespace posctl {

/// Runs ctl_calibrate() on the rig's true drive, from the design speed, without the scenario's
/// events.
Calibration calibrate(const Rig& rig, Precision precision);

}  // namespace posctl
