#include "methods/hinf/deadbeat.hpp"

#include <utility>

#include "core/error.hpp"
#include "core/text.hpp"

namespace posctl {
namespace {

/// b+ / b+(1)
WidePoly unit_b_plus(const FactoredPlant& plant) {
  return scaled(plant.b_plus, 1 / evaluate(plant.b_plus, Wide(1)));
}

/// (1 - p) / (1 - lambda), for p(1) = 1.
WidePoly step_error(const WidePoly& p) { return series(add({1}, p, -1), {1, -1}, count(p) - 1); }

/// sum_i a[i + shift] b[i]
Wide correlation(const WidePoly& a, const WidePoly& b, int shift) {
  Wide sum = 0;
  for (int i = 0; i < count(b) && i + shift < count(a); ++i) sum += a[i + shift] * b[i];
  return sum;
}

/// The q of (34), for D / (gain b- b+(1)). Each node's weight is right to a double, and the sums
/// are exact for those weights; so a form built from them stays accurate where the filter is weak.
WidePoly input_autocorrelation(const FactoredPlant& plant, int terms) {
  const double gain = plant.gain * static_cast<double>(evaluate(plant.b_plus, Wide(1)));
  const PulseTransfer filter{1 / gain, 0, plant.whole.poles, plant.good_zeros};
  WidePoly q(terms);
  for (const auto& [angle, weight] :
       circle_quadrature(features_at(plant.good_zeros), terms + count(plant.whole.poles))) {
    const Wide half_sine = std::sin(angle / 2);
    const Wide twice_cosine = 2 - 4 * half_sine * half_sine;
    Wide term = weight * std::norm(filter.response(Point(angle)));
    Wide previous = term * twice_cosine / 2;
    for (Wide& sum : q) {
      sum += term;
      previous = std::exchange(term, twice_cosine * term - previous);
    }
  }
  return q;
}

/// Grows `lag` by one coefficient at a time, keeping it optimal.
class Levinson {
 public:
  Levinson(const FactoredPlant& plant, double rho, int most) {
    // The error is lambda^m (e0 + b lag) after its first m ones; delta u is the filter times f /
    // f(1).
    const WidePoly b = unit_b_plus(plant);
    const WidePoly e0 = step_error(b);
    const WidePoly q = scaled(input_autocorrelation(plant, most + 2), Wide(rho) * rho);
    for (int k = 0; k <= most; ++k) {
      column_.push_back(correlation(b, b, k) + 2 * q[k] - q[std::abs(k - 1)] - q[k + 1]);
      right_.push_back(q[k] - q[k + 1] - correlation(e0, b, k));
    }
    cost_ = plant.m + correlation(e0, e0, 0) + q[0];
    pivot_ = column_[0];
  }

  double cost() const { return static_cast<double>(cost_); }
  const WidePoly& lag() const { return lag_; }

  void grow() {
    const int k = count(lag_);
    Wide miss = right_[k];
    for (int i = 0; i < k; ++i) miss -= column_[k - i] * lag_[i];
    lag_ = add(lag_, reversed(predictor_), miss / pivot_);
    cost_ -= miss * miss / pivot_;
    Wide reflection = 0;
    for (int i = 0; i <= k; ++i) reflection -= column_[k + 1 - i] * predictor_[i] / pivot_;
    predictor_ = add(predictor_, reversed(predictor_), reflection, 1);
    pivot_ *= 1 - reflection * reflection;
  }

 private:
  WidePoly column_;
  WidePoly right_;
  WidePoly lag_;
  WidePoly predictor_{1};
  Wide pivot_;
  Wide cost_;
};

}  // namespace

int least_settling_steps(const FactoredPlant& plant) { return plant.m + count(plant.b_plus) - 2; }

Deadbeat solve_deadbeat(const FactoredPlant& plant, double rho, std::optional<int> settling_steps) {
  const int least = least_settling_steps(plant);
  const int most = settling_steps ? *settling_steps - least : 63;
  if (most < 0) {
    throw infeasible(
        "settling_steps_too_small", "design.settling_steps",
        fmt::format(
            "{} is too small: the least is {}, one less than the plant's samples of delay ({}) "
            "and zeros that cannot be cancelled ({}) together",
            least + most, least, plant.m, plant.bad_zeros.size()),
        fmt::format("Set it to {} or more, or leave it out.", least));
  }
  if (most >= kMostSettlingTaps) {
    throw input_error("design.settling_steps",
                      fmt::format("{} gives K1 more than the limit of {} coefficients",
                                  least + most, kMostSettlingTaps),
                      fmt::format("Set it to {} or less.", least + kMostSettlingTaps - 1));
  }
  const double enough = settling_steps ? -kInfinity : 1.05 * deadbeat_limit(plant, rho);
  Levinson solver(plant, rho, most);
  while (count(solver.lag()) < most && solver.cost() > enough) solver.grow();

  const WidePoly b = unit_b_plus(plant);
  const WidePoly late_error = add(step_error(b), multiply(b, solver.lag()));
  return {least + count(solver.lag()), solver.cost(), solver.lag(),
          add(WidePoly(plant.m, 1), late_error, 1, plant.m)};
}

Vector deadbeat_costs(const FactoredPlant& plant, double rho, int points) {
  Levinson solver(plant, rho, points);
  Vector costs;
  for (int i = 0; i < points; ++i, solver.grow()) costs.push_back(solver.cost());
  return costs;
}

double deadbeat_limit(const FactoredPlant& plant, double rho) {
  double limit = plant.m;
  for (const Complex x : reciprocals(plant.bad_zeros)) {
    limit += (1 - std::norm(x)) / std::norm(1.0 - x);
  }
  // The integrand bends at the optimum's own bandwidth, which may be anywhere above 0.
  std::vector<Feature> features = features_at(plant.whole.zeros, 1e-9);
  for (const Complex pole : plant.whole.poles) features.push_back({pole, 1e-6});
  features.push_back({1, 1e-8});
  for (const auto& [angle, weight] : circle_quadrature(features, 32)) {
    const double w = std::pow(2 * std::sin(angle / 2), 2);
    limit += weight * std::log1p(rho * rho * w / std::norm(plant.whole.response(Point(angle)))) / w;
  }
  return limit;
}

}  // namespace posctl
