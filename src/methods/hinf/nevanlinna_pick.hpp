// (27): the least J2 = || W S / (1 - lambda^L) ||, as a Nevanlinna-Pick problem.
//
// As K2' ranges over the stable functions, G = S / (1 - lambda^L) ranges over those that equal
// 1 / (1 - lambda^L) at the zeros of lambda^m b+ and vanish at the zeros of a+. So the problem has
// one condition for each bad root, whatever L is. Schur's algorithm solves it.
#pragma once

#include "lti/factored_plant.hpp"

namespace posctl {

/// |W| on the unit circle, factored. The roots are in z.
struct Weight {
  /// From W = num / den, ascending in lambda. Zeros outside the unit circle are mirrored, which
  /// keeps |W|. Throws an input Error "unstable_weight" for a pole on or outside it.
  Weight(const Vector& num, const Vector& den);

  WidePoly outer;                     ///< the gain and the zeros inside the circle
  std::vector<Complex> circle_zeros;  ///< those on it
  WidePoly den;
  std::vector<Complex> poles;
};

/// G = a+ g / h, with g(0) = h(0) = 1 and h stable.
struct Interpolant {
  WidePoly g;
  WidePoly h;
  double infimum;
};

/// The central (minimum-entropy) solution at a level just under (1 + tolerance) times the infimum.
/// The optimum itself is all-pass, and as a rule has a pole all but on the unit circle.
///
/// If a bad root is on or next to the circle, as an integrator's is, the infimum may not be
/// attained. The problem is then solved on the largest disc that the tolerance pays for, which
/// moves the closed-loop poles as far from the circle as they can go.
///
/// Throws an infeasible Error "ill_conditioned" if no such solution is found.
Interpolant solve_interpolation(const FactoredPlant& plant, const Weight& weight,
                                int samples_per_period, double tolerance);

}  // namespace posctl
