// The method `hinf` and its options. See docs/hinf.md.
#pragma once

#include "methods/method.hpp"

namespace posctl {

/// Needs samples_per_period, and an ideal or edge_timing sensor.
struct HinfOptions {
  Vector weight_num = {1};            ///< ascending powers of lambda; not all zero
  Vector weight_den = {1};            ///< ascending powers of lambda; not all zero
  double tolerance = 0.01;            ///< 1e-6 to 100
  double rho = 1;                     ///< not negative
  std::optional<int> settling_steps;  ///< not negative
};

struct HinfMethod final : ByAngleMethod {
  HinfOptions options;

  MethodTraits traits() const override { return {"hinf", ByAngle{.least_samples = 2}}; }
  Keys keys() override;
  /// (16), (27), (38) and (19). Measures the result against the plant, and throws an infeasible
  /// Error "not_verified" if it is not stable, not within the tolerance, or not dead-beat.
  Draft draft(const Drive& drive) const override;
  LawPtr read_law(const Field& root, const Spec& spec) const override;
};

}  // namespace posctl
