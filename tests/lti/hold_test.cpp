#include "lti/hold.hpp"

#include "lti/cascade.hpp"
#include "support/fixtures.hpp"
#include "support/runge_kutta.hpp"

using namespace posctl;
using namespace posctl::test;

TEST_CASE("the pulse transfer function gives the samples of the integrated step response") {
  for (int seed = 0; seed < 24; ++seed) {
    CAPTURE(seed);
    Random random(3, seed);
    const double h = 2e-3;
    const ZeroPoleGain model = random_model(random, 1 + seed % 6, h);
    const double fraction = seed % 3 == 0 ? 0 : random.uniform();
    const int whole = seed % 4;
    const Sampling sampling{h, (whole + fraction) * h, seed % 2 == 1};
    const PulseTransfer p = pulse_transfer(model, sampling);
    const Vector samples = narrow(filtered(p.numerator(), p.denominator(), WidePoly(12, 1), 12));

    const StateSpace plant = realize(model);
    Vector x(plant.A.size() + 1);
    double size = 0;
    for (const double sample : samples) size = std::max(size, std::abs(sample));
    for (int k = 1; k < 12; ++k) {
      x.back() = 0;
      const double duration = k <= whole ? 0 : k == whole + 1 ? (1 - fraction) * h : h;
      x = runge_kutta(x, duration, 300, [&](const Vector& at) { return with_angle(plant, at, 1); });
      CHECK(std::abs((sampling.averaged ? x.back() / h : dot(plant.C, x)) - samples[k]) <
            1e-5 * size);
    }
  }
}

TEST_CASE("the factored and the state-space responses agree up to order 32") {
  for (int seed = 0; seed < 16; ++seed) {
    CAPTURE(seed);
    Random random(4, seed);
    const ZeroPoleGain model = random_model(random, 2 + 2 * seed, 1e-4);
    const Sampling sampling{
        1e-4, random.uniform(0, 3e-4), seed % 2 == 1, {1, {seed % 3 == 0 ? 0.8 : 0}}};
    const PulseTransfer factored = pulse_transfer(model, sampling);
    const SampledSystem system(model, sampling);
    for (const double angle : {1e-3, 0.05, 1.0, 3.0}) {
      CHECK(std::abs(factored.response(Point(angle)) / system.response(Point(angle)) - 1.0) < 1e-7);
    }
  }
}

TEST_CASE("a chain of integrators has the Euler-Frobenius numerator") {
  // Astrom, Hagander and Sternby, "Zeros of sampled systems" (1984).
  const PulseTransfer p = pulse_transfer({{}, std::vector<Complex>(5), 120e20}, {1e-4});
  const Vector expected{0, 1, 26, 66, 26, 1};
  const Vector found = narrow(p.numerator());
  REQUIRE(found.size() == expected.size());
  for (int k = 1; k < count(found); ++k) CHECK(found[k] == near(expected[k], 1e-13));
}

TEST_CASE("the quadrature finds the power of a sharp resonance") {
  const Complex pole = std::polar(1 - 1e-6, 0.7);
  double power = 0;
  for (const auto& [angle, weight] : circle_quadrature({{pole}}, 0)) {
    const Complex lambda = Point(angle).lambda;
    power += weight / 2 *
             (1 / std::norm(1.0 - pole * lambda) + 1 / std::norm(1.0 - std::conj(pole) * lambda));
  }
  CHECK(power == near(1 / (1 - std::norm(pole)), 1e-8));
}
