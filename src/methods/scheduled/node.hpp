// The `scheduled` method at one speed: the PI, the learning filters and the feedforward.
#pragma once

#include "methods/scheduled/law.hpp"
#include "methods/scheduled/method.hpp"

namespace posctl {

/// Where a node is, and how it is to be designed.
struct NodePlan {
  double speed = 0;
  int delay = 0;    ///< samples by which F's window is moved for the dead time
  int caution = 0;  ///< each step up leaves more room below the bound on sensitivity
};

class NodeDesigner {
 public:
  static constexpr int kUsualTaps = 12;

  NodeDesigner(const Drive& drive, const ScheduledOptions& options, const Range& speeds);

  /// With the usual number of taps, or up to 48 where each doubling buys 3 dB. Nothing if no PI is
  /// stable or no learning filter keeps the bounds.
  std::optional<ScheduledNode> design(const NodePlan& plan) const;

  /// How far an F of this many taps looks ahead.
  int lead(const NodePlan& plan, int taps) const;
  double sensitivity_bound(double speed) const;
  int filter_order() const { return filter_order_; }
  double reference_rate() const { return reference_rate_; }
  /// Whether the plant has a lightly damped mode, which the schedule has to follow closely.
  bool resonant() const { return resonant_; }

 private:
  RepetitiveProblem problem_at(const NodePlan& plan) const;
  std::optional<RepetitiveFit> fit(RepetitiveProblem problem, const NodePlan& plan) const;

  const Drive& drive_;
  const Spec& spec_;
  const ScheduledOptions& options_;
  int filter_order_;
  double reference_rate_;
  bool resonant_;
};

}  // namespace posctl
