// The contenders side by side, and the checks on `position`.
#pragma once

#include "sim/run.hpp"

namespace posctl {

struct CompareOptions {
  RunOptions run;
  /// Besides `off` and `position`, which always run.
  std::vector<Contender> others{Contender::time};
  /// In place of run.trace: it is told whose row it is, and the runs are made one after another.
  std::function<void(int scenario, Contender, const TraceRow&)> trace;
  /// Is told how many runs are done, and how many there are.
  std::function<void(int, int)> progress;
  /// Also run the controller's own feedback alone, if it has one, for reduction_vs_feedback_db.
  bool against_feedback = true;
  /// To take in place of running one, for a controller that calibrates.
  std::shared_ptr<const Calibration> calibration = {};
};

/// From equilibrium and an empty memory, at one speed.
Scenario steady_scenario(double speed);

/// The scenarios differ in their speeds alone, so one calibration serves them all.
std::vector<Comparison> compare(const Subject& subject, const std::vector<Scenario>& scenarios,
                                const CompareOptions& options);

/// The speeds at which to check a spec: `per_octave` through its range, the design speed, the ends
/// of each requirement's range, and speeds with a whole number of counts per tick, where
/// quantisation itself repeats with angle.
Vector sweep_speeds(const Spec& spec, double per_octave);

}  // namespace posctl
