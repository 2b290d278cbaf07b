// The paper's three solvers, each by the residual of its own equation, on seeded random plants.
#include "lti/roots.hpp"
#include "methods/hinf/bezout.hpp"
#include "methods/hinf/deadbeat.hpp"
#include "methods/hinf/nevanlinna_pick.hpp"
#include "support/fixtures.hpp"

using namespace posctl;
using namespace posctl::test;

namespace {

constexpr int kPlants = 60;

int samples_of(int seed) { return 5 + 2 * (seed % 11); }

FactoredPlant random_plant(int seed) {
  Random random(9, seed);
  const ZeroPoleGain model = random_model(random, 1 + seed % 4, 1);
  return FactoredPlant(pulse_transfer(model, {1, seed % 3 == 0 ? 0 : random.uniform(0, 4)}));
}

Wide sum_of_products(const WidePoly& a, const WidePoly& b) {
  Wide sum = 0;
  for (int i = 0; i < std::min(count(a), count(b)); ++i) sum += a[i] * b[i];
  return sum;
}

}  // namespace

TEST_CASE("(16): X N + (1 - lambda^L) Y' D = 1, with Y' of lower degree than N") {
  for (int seed = 0; seed < kPlants; ++seed) {
    CAPTURE(seed);
    const FactoredPlant plant = random_plant(seed);
    const Bezout found = solve_bezout(plant, samples_of(seed));
    const WidePoly first = multiply(found.X, plant.whole.numerator());
    const WidePoly second =
        times_internal_model(multiply(found.Y_prime, plant.whole.denominator()), samples_of(seed));
    CHECK(one_norm(add(add(first, second), {1}, -1)) < 1e-12 * one_norm(first));
    CHECK(found.Y_prime.size() < plant.whole.numerator().size());
  }
}

TEST_CASE("(27): G is stable, meets its conditions at the bad zeros, and keeps its level") {
  constexpr double kTolerance = 0.01;
  const Vector num{1, 0.4};
  const Vector den{1, -0.6};
  for (int seed = 0; seed < kPlants; ++seed) {
    CAPTURE(seed);
    const FactoredPlant plant = random_plant(seed);
    const auto [g, h, infimum] =
        solve_interpolation(plant, Weight(num, den), samples_of(seed), kTolerance);
    // 1 - S, times h, has the factor lambda^m b+.
    const WidePoly top = multiply(plant.a_plus, g);
    const WidePoly rest = add(h, times_internal_model(top, samples_of(seed)), -1);
    const WidePoly rebuilt =
        add({}, multiply(quotient(rest, plant.b_plus, plant.m), plant.b_plus), 1, plant.m);
    CHECK(one_norm(add(rest, rebuilt, -1)) < 1e-11 * one_norm(rest));
    for (const Complex pole : roots(reversed(h))) CHECK(std::abs(pole) < 1);

    double highest = 0;
    for (const double angle :
         graded_angles(features_at(roots(reversed(h)), 1e-9), kPi / 100, 0.3)) {
      const Complex lambda = Point(angle).lambda;
      const Complex weight = evaluate(num, lambda) / evaluate(den, lambda);
      highest = std::max(highest, std::abs(weight * narrow(evaluate(top, widen(lambda)) /
                                                           evaluate(h, widen(lambda)))));
    }
    CHECK(highest <= (1 + kTolerance) * infimum);
    CHECK(highest >= 0.99 * infimum);
  }
}

TEST_CASE("(38): J1 is the cost of the response, and its gradient in each coefficient is zero") {
  constexpr int kLength = 4000;
  constexpr double kRhoSquared = 0.49;
  for (int seed = 0; seed < kPlants; ++seed) {
    CAPTURE(seed);
    const FactoredPlant plant = random_plant(seed);
    const auto slow = [](Complex zero) { return std::abs(zero) > 0.99; };
    if (std::ranges::any_of(plant.good_zeros, slow)) continue;  // its input outlasts kLength
    const Deadbeat found = solve_deadbeat(plant, 0.7, least_settling_steps(plant) + 5);
    // The speed and the input's changes after a unit step, for K1 = f / (b+(1) gain b-).
    const auto response = [&](const WidePoly& f) {
      const WidePoly k1 = series(scaled(f, 1 / (plant.gain * evaluate(plant.b_plus, Wide(1)))),
                                 plant.b_minus, kLength);
      return std::pair(
          series(multiply(plant.whole.numerator(), k1), {1, -1}, found.settling_steps + 1),
          multiply(plant.whole.denominator(), k1));
    };
    const auto [speed, input] = response(add({1}, multiply({1, -1}, found.lag), -1));
    const WidePoly error = add(WidePoly(speed.size(), 1), speed, -1);
    const auto cost = static_cast<double>(sum_of_products(error, error) +
                                          kRhoSquared * sum_of_products(input, input));
    CHECK(found.cost == near(cost, 1e-8));
    for (int k = 0; k < count(found.lag); ++k) {
      const auto [more_speed, more_input] = response(add({}, WidePoly{1, -1}, 1, k));
      const Wide slope =
          kRhoSquared * sum_of_products(input, more_input) - sum_of_products(error, more_speed);
      const Wide size =
          sum_of_products(more_speed, more_speed) + sum_of_products(more_input, more_input);
      CHECK(static_cast<double>(slope * slope / size) < 1e-14 * cost);
    }
  }
}
