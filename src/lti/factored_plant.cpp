#include "lti/factored_plant.hpp"

namespace posctl {

namespace {

/// How many times the rounding of its coefficients a polynomial with these roots can be off by.
double polynomial_condition(const std::vector<Complex>& roots) {
  double condition = 1;
  for (const Complex root : roots) {
    if (std::abs(1.0 - root) > kOnCircle) condition *= (1 + std::abs(root)) / std::abs(1.0 - root);
  }
  return condition;
}

}  // namespace

bool polynomials_hold(const PulseTransfer& plant) {
  constexpr double kMostCondition = 1e11;  // leaves 5 of a double's 16 digits
  return polynomial_condition(plant.poles) * polynomial_condition(plant.zeros) < kMostCondition;
}

FactoredPlant::FactoredPlant(PulseTransfer transfer) : whole(std::move(transfer)), m(whole.delay) {
  const auto is_bad = [](Complex root) { return std::abs(root) >= 1 - kOnCircle; };
  for (const Complex zero : whole.zeros) (is_bad(zero) ? bad_zeros : good_zeros).push_back(zero);
  for (const Complex pole : whole.poles) (is_bad(pole) ? bad_poles : good_poles).push_back(pole);
  b_plus = monic(reciprocals(bad_zeros));
  gain = static_cast<double>(whole.gain / b_plus[0]);
  b_minus = in_lambda(good_zeros);
  a_plus = in_lambda(bad_poles);
  a_minus = in_lambda(good_poles);
}

std::vector<Complex> reciprocals(std::vector<Complex> roots) {
  for (Complex& root : roots) root = narrow(Wide(1) / widen(root));
  return roots;
}

}  // namespace posctl
