#include "lti/factored_plant.hpp"

namespace posctl {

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
