// A log as firmware would print it, so that `identify` and `spectrum` can be tried without a motor.
#pragma once

#include "sim/rig.hpp"

namespace posctl {

enum class Recording {
  /// For `identify`: no compensation, the raw sensor, several speeds, and random steps on the
  /// input.
  excited,
  /// For `spectrum`: one speed, and the angle as calibrated; with the memory off, or settled.
  before,
  after
};

/// Passes each line of the log to `write`: a header, then the time, the count or the angle, and the
/// input from then on, at each call of the controller. The drive is that of the scenario, whose
/// events are left out. Throws an infeasible Error "requirement" if the shaft runs away.
void record_log(const Controller& controller, Scenario scenario, Recording recording,
                Precision precision, const std::function<void(const std::string&)>& write);

}  // namespace posctl
