#include "methods/hinf/law.hpp"

#include "core/text.hpp"
#include "lti/cascade.hpp"
#include "methods/hinf/deadbeat.hpp"

namespace posctl {

std::vector<Biquad> to_biquads(std::vector<Complex> zeros, std::vector<Complex> poles) {
  const std::size_t order = std::max(zeros.size(), poles.size());
  for (auto* roots : {&zeros, &poles}) {
    roots->resize(order + order % 2);
    for (Complex& root : *roots) root = 1.0 - root;
  }
  std::vector<Biquad> chain;
  for (const auto& [z, p] : group_into_sections(zeros, poles)) {
    chain.push_back({(z[0] * z[1]).real(), ((1.0 - z[0]) * (1.0 - z[1])).real() + 0.0,
                     (p[0] * p[1]).real(), ((1.0 - p[0]) * (1.0 - p[1])).real() + 0.0});
  }
  return chain;
}

Complex response(const std::vector<Biquad>& chain, const Point& point) {
  const Complex lambda = point.lambda;
  const auto factor = [&](double at_one, double product) {
    return (1.0 - lambda) * (1.0 - product * lambda) + at_one * lambda;
  };
  Complex value = 1;
  for (const Biquad& c : chain) value *= factor(c[0], c[1]) * reciprocal(factor(c[2], c[3]));
  return value;
}

std::vector<Complex> poles(const std::vector<Biquad>& chain) {
  std::vector<Complex> result;
  for (const Biquad& c : chain) {
    // The distances from 1 have the product c[2] and the sum 1 - c[3] + c[2].
    const double half_sum = (1 - c[3] + c[2]) / 2;
    const Complex larger = half_sum + std::sqrt(Complex(half_sum * half_sum - c[2]));
    result.insert(result.end(), {1.0 - larger, larger == 0.0 ? 1.0 : 1.0 - c[2] / larger});
  }
  return result;
}

LawPtr HinfController::at_design_speed(double /*speed*/) const { return rounded(Precision::full); }

std::vector<Fact> HinfController::facts(const Drive& drive) const {
  return {sampling_fact(drive),
          {"robustness", fmt::format("peak weighted gain J2 = {} (the least possible is {})",
                                     figure(J2, 6), figure(J2_infimum, 6))},
          {"set-point step",
           fmt::format("no error after {} samples; cost of error and input J1 = {} (at best {})",
                       settling_steps, figure(J1, 6), figure(J1_limit, 6))}};
}

/// From the least number of steps to well past the chosen one.
std::optional<SettlingCurve> HinfController::settling_curve(const Drive& drive) const {
  const FactoredPlant plant(pulse_transfer(drive.model(), drive.sampling(drive.spec().speed)));
  const int least = least_settling_steps(plant);
  const int points = std::clamp(2 * (settling_steps - least) + 1, 21, kMostSettlingTaps);
  SettlingCurve curve{{}, {settling_steps, J1}, J1_limit};
  for (const double cost : deadbeat_costs(plant, rho, points))
    curve.points.push_back({least + count(curve.points), cost});
  return curve;
}

}  // namespace posctl
