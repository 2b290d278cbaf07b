// (31) to (39): the dead-beat K1 = f / b- that minimises J1 = sum e^2 + rho^2 (delta u)^2.
//
// The constraint b+(1) f(1) = 1 of (38) is met by writing f = f(1) (1 - (1 - lambda) lag). The
// normal equations for `lag` are then Toeplitz, and Levinson's recursion gives the minimum for
// every number of settling steps on its way.
#pragma once

#include <optional>

#include "lti/factored_plant.hpp"

namespace posctl {

struct Deadbeat {
  int settling_steps = 0;  ///< mu
  double cost = 0;         ///< J1
  WidePoly lag;
  WidePoly error;  ///< (31): the error after a unit step, of degree mu
};

constexpr int kMostSettlingTaps = 1024;

/// m + deg b+ - 1, at which f is a constant.
int least_settling_steps(const FactoredPlant& plant);

/// Without `settling_steps`, takes the fewest whose J1 is within 5 % of its limit, up to 64
/// coefficients of f. Throws an infeasible Error "settling_steps_too_small", or an input Error if f
/// would have more than kMostSettlingTaps coefficients.
Deadbeat solve_deadbeat(const FactoredPlant& plant, double rho, std::optional<int> settling_steps);

/// min J1 for `points` numbers of settling steps, from the least up.
Vector deadbeat_costs(const FactoredPlant& plant, double rho, int points);

/// min J1 as mu grows without bound, from the spectral factor of the linear-quadratic optimum:
///
///   m + sum over bad zeros (1 - |x|^2) / |1 - x|^2 + mean log(1 + rho^2 w / |P|^2) / w
///
/// with x in lambda, and w = |1 - lambda|^2 on the unit circle.
double deadbeat_limit(const FactoredPlant& plant, double rho);

}  // namespace posctl
