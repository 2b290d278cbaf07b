// One contender in one scenario, until its ripple is steady.
#pragma once

#include <functional>

#include "sim/result.hpp"
#include "sim/rig.hpp"

namespace posctl {

/// The signals at the end of an integration step.
struct TraceRow {
  double time;   ///< s; 0 is the scenario's start, so settling before it has negative times
  double angle;  ///< rad from the start of the run
  double reference;
  double speed;
  double measured;  ///< the sensor's last reading
  double input;     ///< as applied over the step, after the limits and the dead time
  double disturbance;
  bool sample;     ///< the controller ran here
  bool measuring;  ///< within the periods that the steady figures come from
};

struct RunOptions {
  Precision precision = Precision::single;
  std::optional<int> periods;    ///< run this many after the last event, steady or not
  double resolution = 1;         ///< divides the integration step
  std::optional<Vector> orders;  ///< to report; by default the spec's own
  /// Of a settled start, only the last two periods are traced.
  std::function<void(const TraceRow&)> trace;
  Vector saved = {};  ///< what the controller restores at its start
};

/// A loop that is linearly unstable at the last set point is `unstable` even if the run ended
/// before that showed. Throws an input Error if the run would take more than limits::kRunSteps.
RunResult run(const Rig& rig, Contender contender, const RunOptions& options);

}  // namespace posctl
