// (12), (28) to (30): the pulse transfer function, split into what may be cancelled and what not.
#pragma once

#include "lti/hold.hpp"

namespace posctl {

/// A root within this distance of the unit circle is taken to lie on it.
constexpr double kOnCircle = 1e-9;

/// N = gain lambda^m b+ b-,  D = a+ a-. Every root is in z. The bad ones, which make up b+ and a+,
/// are on or outside the unit circle, which in lambda is on or within it.
struct FactoredPlant {
  explicit FactoredPlant(PulseTransfer transfer);

  PulseTransfer whole;
  std::vector<Complex> bad_zeros, good_zeros, bad_poles, good_poles;
  int m;
  double gain;       ///< what is left of N when b+ is monic and b-(0) = 1
  WidePoly b_plus;   ///< monic
  WidePoly b_minus;  ///< this and the two below are 1 at lambda = 0
  WidePoly a_plus;
  WidePoly a_minus;
};

/// Whether N and D, with their coefficients in double, still stand for this plant.
bool polynomials_hold(const PulseTransfer& plant);

/// Takes roots from z to lambda, or back.
std::vector<Complex> reciprocals(std::vector<Complex> roots);

/// (1 - lambda^L) p
inline WidePoly times_internal_model(const WidePoly& p, int samples_per_period) {
  return add(p, p, -1, samples_per_period);
}

}  // namespace posctl
