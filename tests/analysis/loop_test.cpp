#include "analysis/peak.hpp"
#include "analysis/stability.hpp"
#include "lti/roots.hpp"
#include "support/fixtures.hpp"

using namespace posctl;
using namespace posctl::test;

namespace {

/// The largest closed-loop pole, from the roots of D C2.den + N C2.num.
double spectral_radius(const Drive& drive, const Rational& c2, double speed, double gain) {
  const PulseTransfer p = pulse_transfer(drive.model(), drive.sampling(speed));
  const WidePoly characteristic =
      add(multiply(p.denominator(), widen(c2.den)), multiply(p.numerator(), widen(c2.num)), gain);
  double largest = 0;
  for (const Complex pole : roots(reversed(characteristic)))
    largest = std::max(largest, std::abs(pole));
  return largest;
}

double densest_peak(const Loop& loop, int points) {
  double largest = 0;
  for (int i = 0; i < points; ++i) {
    largest =
        std::max(largest, std::abs(LoopSample(loop, kPi * (i + 0.5) / points, 0).sensitivity()));
  }
  return largest;
}

}  // namespace

TEST_CASE("the paper's loop: stable from 487.8 rpm, 6.47 ms of delay margin, 0.331 a period") {
  const Controller& controller = designed("paper");
  const Drive drive(controller.spec);
  const StableSpeeds stable = stable_speeds(drive, *controller.law);
  CHECK(stable.range.min / kRpm == near(487.8, 1.1e-4));
  CHECK(stable.bounded_below);
  CHECK_FALSE(stable.bounded_above);
  const Margins margins = margins_at(drive, *controller.law, 1000 * kRpm);
  CHECK(margins.delay == near(6.47e-3, 8e-4));
  CHECK(margins.gain.max == near(2, 1e-4));
  CHECK(figures_at(drive, *controller.law, 1000 * kRpm).peak_sensitivity == near(2, 1e-4));
  CHECK(figures_at(drive, *controller.law, 1500 * kRpm).convergence == near(0.331, 1.6e-3));
}

TEST_CASE("the winding count agrees with the roots of the characteristic polynomial") {
  int unstable = 0;
  for (const char* name : {"paper", "hinf_sampling_zero", "hinf_integrator", "hinf_delay_weighted",
                           "hinf_inverse_response", "hinf_unstable"}) {
    const Controller& controller = designed(name);
    const Drive drive(controller.spec);
    Random random(5);
    for (int i = 0; i < 8; ++i) {
      const double speed = controller.spec.speed * random.log_uniform(0.6, 1.5);
      const double gain = random.uniform(0.7, 1.5);
      CAPTURE(name);
      CAPTURE(i);
      const double radius =
          spectral_radius(drive, law_as<HinfController>(controller).C2, speed, gain);
      const Loop loop = close_loop(drive, *controller.law, speed, {gain, 0});
      CHECK(is_stable(loop) == (radius < 1));
      CHECK(convergence_per_period(loop) == near(std::pow(radius, loop.steps_per_period), 2e-4));
      unstable += radius < 1 ? 0 : 1;
    }
  }
  CHECK(unstable > 8);
  CHECK(unstable < 40);
}

TEST_CASE("the peak agrees with a dense grid, for every method") {
  for (const auto& [name, speed] : {std::pair("paper", 600.0),
                                    {"hinf_delay_weighted", 140},
                                    {"hinf_large", 900},
                                    {"scheduled_pmsm", 777},
                                    {"harmonic_d5065", 950}}) {
    const Controller& controller = designed(name);
    CAPTURE(controller.spec.name);
    const Loop loop = close_loop(Drive(controller.spec), *controller.law, speed * kRpm);
    const double dense = densest_peak(loop, 200'000);
    CHECK(peak_sensitivity(loop).value >= dense * (1 - 2e-4));
    CHECK(peak_sensitivity(loop).value <= dense * 1.003);
  }
}

TEST_CASE("a peak far narrower than any grid is found") {
  // On P = lambda, a gain k at L = 4096 leaves 1 - k a period, and peaks of k / (2 - k) + 1.
  const double gain = 2 - 1e-5;
  const Loop loop{
      {{{}, {-1e9}, 1e9}, {1}}, repetitive_feedback({0, 0, 0, 1, {gain}, {1}}, 4096), 4096};
  CHECK(is_stable(loop));
  CHECK(peak_sensitivity(loop).value == near(2 / (2 - gain), 1e-2));
  CHECK_FALSE(is_stable({loop.plant.scaled_by(1 + 1e-5), loop.feedback}));
}

TEST_CASE("instabilities are found at the corners, with their edges") {
  Controller controller = designed("paper");
  controller.spec.uncertainty.gain = 0.3;
  const Drive drive(controller.spec);
  const std::vector<Instability> found =
      find_instabilities(drive, *controller.law, {400 * kRpm, 3000 * kRpm});
  REQUIRE(found.size() == 2);
  CHECK(found[0].speeds.max / kRpm == near(487.8, 1.1e-4));
  CHECK(found[1].corner.gain == 1.3);
  const Rational& c2 = law_as<HinfController>(controller).C2;
  CHECK(spectral_radius(drive, c2, found[1].speeds.max, 1.3) == near(1, 1e-5));
}
