#include "methods/scheduled/feedforward.hpp"

namespace posctl {

double choose_reference_rate(const Drive& drive, const Range& speeds) {
  const Spec& spec = drive.spec();
  double rate = std::min(
      {0.5, 16.0 / spec.samples_per_period, 1 / (1 + spec.plant.delay / drive.step(speeds.max))});
  // Slower than each mode that the feedforward's first-order model leaves out and would stir up.
  for (const auto* roots : {&drive.model().poles, &drive.model().zeros}) {
    for (const Complex root : *roots) {
      if (root.real() > -0.5 * std::abs(root) && root != 0.0) {
        rate = std::min(rate, 0.15 * std::abs(root) * drive.step(spec.speed));
      }
    }
  }
  return std::max(rate, 1.0 / spec.samples_per_period);
}

void fit_feedforward(ScheduledNode& node, const SampledSystem& plant, double steady, double rate) {
  struct Term {
    Complex lambda, from_steady, from_inertia, ideal;
    double weight;
  };
  std::vector<Term> terms;
  const Vector angles = graded_angles({{1, 1e-3 * rate}}, kPi / 16, 0.3);
  for (int i = 1; i < count(angles); ++i) {
    const Point point((angles[i - 1] + angles[i]) / 2, -1e-12);
    const Complex lambda = point.lambda;
    const Complex p = plant.response(point);
    const Complex mean = (1.0 + lambda) / 2.0;
    const double step_spectrum =
        1 / (std::pow(std::norm(1.0 - (1 - rate) * lambda), 2) * std::norm(1.0 - lambda));
    terms.push_back({lambda, p * steady * mean, p * (1.0 - lambda),
                     lambda * (plant.averaged() ? mean : 1.0),
                     (angles[i] - angles[i - 1]) * step_spectrum});
  }

  // For a lag of this many samples, the best inertia follows by least squares.
  const auto misfit = [&](double lag) {
    node.model_lag = lag / (1 + lag);
    double stiffness = 0;
    double force = 0;
    double total = 0;
    for (const Term& t : terms) {
      const Complex aim = t.ideal * reciprocal(1.0 + lag * (1.0 - t.lambda)) - t.from_steady;
      stiffness += t.weight * std::norm(t.from_inertia);
      force += t.weight * (std::conj(t.from_inertia) * aim).real();
      total += t.weight * std::norm(aim);
    }
    node.inertia = force / stiffness;
    return total - force * node.inertia;
  };
  double low = std::log(0.7);
  double high = std::log(3.0 + 2 * plant.delay() + 4 / rate);
  for (int i = 0; i < 30; ++i) {
    const double third = (high - low) / 3;
    if (misfit(std::expm1(low + third)) < misfit(std::expm1(high - third))) {
      high -= third;
    } else {
      low += third;
    }
  }
  misfit(std::expm1((low + high) / 2));
}

}  // namespace posctl
