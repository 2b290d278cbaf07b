// The spec's plant as the controller sees it: in the position domain, and sampled by its sensor.
#pragma once

#include "drive/spec.hpp"
#include "lti/hold.hpp"

namespace posctl {

/// How a true plant differs from the model.
struct Deviation {
  double gain = 1;
  double delay = 0;  ///< added to the dead time, which stays at or above zero

  bool operator==(const Deviation&) const = default;
  /// "gain +30 %, dead time -1 ms", or "" for the model itself.
  std::string text() const;
};

/// The plant as given if it is in state space or a motor, else a realization of it.
StateSpace state_space(const Plant& plant);

/// The plant's transfer function with common factors removed. Throws an infeasible Error
/// "not_stabilizable" or "not_detectable" if one of them is not stable (Assumption 1).
ZeroPoleGain minimal_model(const Plant& plant);

/// (6), (7): d x / d theta = A / speed x + B / speed u.
StateSpace to_position_domain(StateSpace model, double speed);

/// (9), (11): the roots are divided by the speed.
ZeroPoleGain to_position_domain(ZeroPoleGain model, double speed);

/// A spec with its plant factored once.
class Drive {
 public:
  explicit Drive(Spec spec);

  const Spec& spec() const { return spec_; }
  const ZeroPoleGain& model() const { return model_; }

  /// The time between samples: one sample angle at this speed, or one tick of the speed loop.
  double step(double speed) const;
  Sampling sampling(double speed, double extra_delay = 0) const;
  /// From the held input to the sensor's reading, before any speed filter of the user's.
  /// Holding (6) over an angle is holding (3) over the
  /// time that the angle takes.
  SampledSystem sampled(double speed, const Deviation& deviation = {}) const;

  /// From the disturbance to the shaft speed with no controller, at this many rad/s.
  Complex disturbance_response(double frequency) const;

  /// The input that balances one unit of a steady load.
  double input_per_load() const;
  /// The input that holds this speed against the spec's load and friction.
  double steady_input(double speed) const;

  /// The model first, then the corners of `uncertainty`. A range of dead time that is wider than a
  /// quarter of a sample at `speed` gets up to six more points along it.
  std::vector<Deviation> corners(double speed) const;

 private:
  Spec spec_;
  ZeroPoleGain model_;
  ZeroPoleGain torque_model_;
};

}  // namespace posctl
