#include "methods/hinf/nevanlinna_pick.hpp"

#include <optional>

#include "core/error.hpp"
#include "core/text.hpp"
#include "lti/newton_basis.hpp"
#include "lti/roots.hpp"

namespace posctl {
namespace {

/// Find F = W G, bounded on |lambda| < radius. All points are in lambda.
struct Problem {
  int m = 0;
  int samples_per_period = 0;
  std::vector<Complex> zeros;     // bad zeros of N, besides the m at 0
  std::vector<Complex> vanishes;  // F is zero here: bad poles, and zeros of W on the circle
  WidePoly num;  // at the zeros, F = prod(lambda - vanish) num / (den (1 - lambda^L))
  WidePoly den;
  double radius = 1;

  /// The denominator of the Blaschke product for `vanishes`.
  WidePoly mirror() const {
    const Wide r = radius;
    WideComplexPoly p{Wide(1)};
    for (const Complex v : vanishes) p = multiply({r, -widen(v) / r}, p);
    return real_part(p);
  }
};

/// The data of F with its Blaschke factor taken out, as a ratio p / q of functions of lambda /
/// radius.
class Schur {
 public:
  using Scalar = WideComplex;

  explicit Schur(const Problem& problem) : basis_(ordered_nodes(problem)) {
    const Wide radius = problem.radius;
    p_ = basis_.times(basis_.one(), multiply(problem.mirror(), problem.num), radius);
    Problem unscaled = problem;
    unscaled.radius = 1;
    // lambda^L is formed in lambda, where it cannot overflow, and only then rescaled.
    q_ = NewtonBasis(ordered_nodes(unscaled)).power(problem.samples_per_period);
    Wide power = -1;
    for (Scalar& difference : q_) {
      difference *= power;
      power *= radius;
    }
    q_[0] += Scalar(1);
    q_ = basis_.times(q_, problem.den, radius);
  }

  const std::vector<Scalar>& nodes() const { return basis_.nodes(); }

  /// The Schur parameters of p / (level q), if a solution below this level exists. Once the data
  /// are met to rounding, the rest would be zero and are left out.
  std::optional<std::vector<Scalar>> parameters(double level) const {
    std::vector<Scalar> p = scaled(p_, Wide(1) / Wide(level));
    std::vector<Scalar> q = q_;
    std::vector<Scalar> found;
    const std::vector<Scalar>& x = nodes();
    for (int k = 0; k < count(x); ++k) {
      const Scalar rho = p[k] / q[k];
      if (!(norm(rho) < 1)) return std::nullopt;
      found.push_back(rho);
      // p <- (p - rho q)(1 - conj(x_k) x) / (x - x_k),  q <- q - conj(rho) p,  on the later nodes.
      const Scalar conj_rho = conj(rho);
      const Scalar conj_node = conj(x[k]);
      Scalar p_below;
      Scalar q_below = q[k] - conj_rho * p[k];
      for (int i = k + 1; i < count(x); ++i) {
        const Scalar divided = p[i] - rho * q[i];
        const Scalar mixed = q[i] - conj_rho * p[i];
        p[i] = x[k] == Scalar() ? divided : divided - conj_node * (x[i] * divided + p_below);
        q[i] = x[i] == x[k] ? q_below : q_below + (x[i] - x[k]) * mixed;
        p_below = divided;
        q_below = mixed;
      }
      if (std::all_of(p.begin() + k + 1, p.end(), [](const Scalar& c) { return c == Scalar(); })) {
        break;
      }
    }
    while (found.size() > 1 && magnitude(found.back()) < 1e-22) found.pop_back();
    return found;
  }

 private:
  /// One of the zeros at 0 goes last: ending the recursion there gives the central solution.
  static std::vector<Scalar> ordered_nodes(const Problem& problem) {
    std::vector<Scalar> nodes(problem.m - 1);
    for (const Complex zero : problem.zeros) {
      nodes.push_back(widen(zero) / Wide(problem.radius));
    }
    nodes.emplace_back();
    return nodes;
  }

  NewtonBasis basis_;
  std::vector<Scalar> p_;
  std::vector<Scalar> q_;
};

double least_level(const Problem& problem, double lower) {
  const Schur schur(problem);
  double upper = lower * (1 + 1e-13);
  for (double ratio = 1.001; !schur.parameters(upper) && upper < 1e300; ratio *= ratio) {
    lower = upper;
    upper *= ratio;
  }
  while (upper > lower * (1 + 1e-12) && upper < 1e300) {
    const double middle = std::sqrt(lower) * std::sqrt(upper);
    (schur.parameters(middle) ? upper : lower) = middle;
  }
  return lower;
}

/// On the circle a condition only bounds |F| there, and a zero of F costs nothing.
double infimum(Problem problem) {
  const auto on_circle = [](Complex point) { return std::abs(point) > 1 - kOnCircle; };
  const WidePoly vanishing = monic(problem.vanishes);
  const auto value_at = [&](Complex point) {
    const WideComplex x = widen(point);
    return static_cast<double>(magnitude(evaluate(vanishing, x) * evaluate(problem.num, x) /
                                         evaluate(problem.den, x))) /
           std::abs(1.0 - std::pow(point, static_cast<double>(problem.samples_per_period)));
  };
  double bound = static_cast<double>(magnitude(vanishing[0] * problem.num[0] / problem.den[0]));
  for (const Complex zero : problem.zeros) {
    if (on_circle(zero)) bound = std::max(bound, value_at(zero));
  }
  std::vector<Complex> free;
  std::ranges::copy_if(problem.vanishes, std::back_inserter(free), on_circle);
  problem.num = multiply(monic(free), problem.num);
  std::erase_if(problem.vanishes, on_circle);
  std::erase_if(problem.zeros, on_circle);
  return least_level(problem, bound);
}

/// The largest radius at which the problem is solvable at this level.
double largest_radius(Problem problem, double level) {
  double good = 2 * kOnCircle;
  double bad = std::min(0.5, 20.0 / problem.m);
  while (bad > 1.02 * good) {
    const double middle = std::sqrt(good * bad);
    problem.radius = 1 + middle;
    (Schur(problem).parameters(level) ? good : bad) = middle;
  }
  return 1 + good;
}

/// Runs Schur's recursion backwards from zero, and returns the solution's numerator and
/// denominator.
std::pair<WidePoly, WidePoly> central_solution(const Problem& problem, double level) {
  const Schur schur(problem);
  const auto parameters = schur.parameters(level);
  if (!parameters) {
    throw infeasible("ill_conditioned", "design.tolerance",
                     "the H-infinity problem (27) has no solution within the tolerance that keeps "
                     "clear of the unit circle",
                     "Raise design.tolerance, or lower samples_per_period.");
  }
  WideComplexPoly num{parameters->back()};
  WideComplexPoly den{Wide(1)};
  for (int k = count(*parameters) - 2; k >= 0; --k) {
    const WideComplex node = schur.nodes()[k];
    const WideComplex rho = (*parameters)[k];
    const WideComplexPoly upper = multiply({-node, Wide(1)}, num);
    const WideComplexPoly lower = multiply({Wide(1), -conj(node)}, den);
    num = add(upper, lower, rho);
    den = add(lower, upper, conj(rho));
  }
  // The solution is real but for a common factor, which dividing by den(0) removes.
  WideComplex power = Wide(1) / den[0];
  for (int k = 0; k < count(num); ++k, power /= Wide(problem.radius)) {
    num[k] *= power;
    den[k] *= power;
  }
  return {real_part(num), real_part(den)};
}

WidePoly normalized(const WidePoly& p) { return trimmed(scaled(p, 1 / p[0]), 1e-24); }

}  // namespace

Weight::Weight(const Vector& num, const Vector& den_) : den(trimmed(widen(den_))) {
  poles = roots(reversed(den));
  const auto fastest = std::ranges::max_element(poles, {}, [](Complex z) { return std::abs(z); });
  if (den[0] == 0 || (fastest != poles.end() && std::abs(*fastest) >= 1 - kOnCircle)) {
    throw Error(Error::Kind::input, "unstable_weight", "design.weight.den",
                fmt::format("the weight W is unstable: it has a pole at lambda = {}",
                            den[0] == 0 ? "0" : figure(1.0 / *fastest)),
                "Put every pole of W outside the unit circle in lambda. The coefficients ascend in "
                "lambda, so [1, -0.7] is stable and [-0.7, 1] is not.");
  }
  const WidePoly in_z = trimmed(reversed(trimmed(widen(num))));
  Wide gain = in_z.back();
  std::vector<Complex> inside;
  for (const Complex zero : roots(in_z)) {
    const double size = std::abs(zero);
    // A double zero on the circle splits by the square root of the rounding.
    if (std::abs(size - 1) < 1e-7) {
      circle_zeros.push_back(zero / size);
    } else {
      inside.push_back(size > 1 ? zero / (size * size) : zero);
      gain *= std::max(size, 1.0);
    }
  }
  outer = scaled(in_lambda(inside), gain);
}

Interpolant solve_interpolation(const FactoredPlant& plant, const Weight& weight,
                                int samples_per_period, double tolerance) {
  // W G = prod(lambda - vanish) outer G / (den a+), with a+ made monic.
  Problem problem;
  problem.m = plant.m;
  problem.samples_per_period = samples_per_period;
  problem.zeros = reciprocals(plant.bad_zeros);
  problem.vanishes = reciprocals(plant.bad_poles);
  problem.num = weight.outer;
  problem.den = multiply(monic(problem.vanishes), weight.den);
  problem.vanishes.insert(problem.vanishes.end(), weight.circle_zeros.begin(),
                          weight.circle_zeros.end());
  const double least = infimum(problem);

  const auto near_circle = [](Complex point) { return std::abs(point) > 1 - 1e-5; };
  if (std::ranges::any_of(problem.zeros, near_circle) ||
      std::ranges::any_of(problem.vanishes, near_circle)) {
    problem.radius = largest_radius(problem, least * (1 + 0.8 * tolerance));
  }
  const auto [num, den] = central_solution(problem, least * (1 + 0.9 * tolerance));
  return {normalized(multiply(weight.den, num)),
          normalized(multiply(multiply(problem.mirror(), weight.outer), den)), least};
}

}  // namespace posctl
