// (16): X N + (1 - lambda^L) Y' D = 1.
#pragma once

#include "lti/factored_plant.hpp"

namespace posctl {

struct Bezout {
  WidePoly X;
  WidePoly Y_prime;  ///< of lower degree than N, which makes the solution unique
  double residual;   ///< of (16), relative to the size of its terms
};

/// Y' is the interpolant of 1 / ((1 - lambda^L) D) at the zeros of N, so it costs O(log L); X then
/// follows by a division, in O(L). N may vanish neither where D does nor at an L-th root of unity;
/// check_sampled_plant in tuning/assumptions.hpp sees to both.
Bezout solve_bezout(const FactoredPlant& plant, int samples_per_period);

}  // namespace posctl
