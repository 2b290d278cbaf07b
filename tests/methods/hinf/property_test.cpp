// Random plants, judged by the polynomials of the controller file alone.
#include "core/parallel.hpp"
#include "lti/roots.hpp"
#include "methods/hinf/deadbeat.hpp"
#include "methods/method.hpp"
#include "support/fixtures.hpp"

using namespace posctl;
using namespace posctl::test;

namespace {

PlantFile random_spec(int seed, int order, int samples) {
  Random random(6, seed);
  PlantFile spec;
  spec.speed = 100;
  spec.samples_per_period = samples;
  const double step = spec.sample_angle() / spec.speed;
  spec.plant = {random_model(random, order, step),
                seed % 3 == 0 ? 0 : step * random.log_uniform(0.05, 8)};
  if (random.uniform() >= 0.5) spec.sensor.kind = EdgeTimer{};
  HinfOptions& options = use_method<HinfMethod>(spec);
  if (random.uniform() < 0.4) {
    options.weight_num = {1, seed % 7 == 0 ? -1 : random.uniform(-2, 2)};
    options.weight_den = {1, random.uniform(-0.9, 0.9)};
  }
  options.rho = random.log_uniform(0.1, 10);
  options.tolerance = random.log_uniform(0.005, 0.2);
  return spec;
}

HinfController law_for(const PlantFile& spec) {
  return law_as<HinfController>(spec.design->draft(Drive(spec)));
}

/// The Schur-Cohn test: no root within or on the unit circle.
bool is_stable_polynomial(WidePoly p) {
  for (; p.size() > 1; p.pop_back()) {
    const Wide reflection = p.back() / p.front();
    if (magnitude(reflection) >= 1) return false;
    p = add(p, reversed(p), -reflection);
  }
  return true;
}

struct Verdict {
  bool stable = false;
  double j2 = 0;          // over the infimum's allowed multiple
  double j2_claimed = 0;  // over the one in the file
  double late_error = 0;
  double j1 = 0;  // over the one in the file
};

Verdict judge(const PlantFile& spec) {
  const HinfOptions& options = options_of<HinfMethod>(spec);
  const HinfController law = law_for(spec);
  const WidePoly n = widen(law.N);
  const WidePoly d = widen(law.D);
  const WidePoly characteristic =
      add(multiply(widen(law.C2.den), d), multiply(widen(law.C2.num), n));
  Verdict verdict;
  verdict.stable = is_stable_polynomial(characteristic) && law.C1.den == law.C2.den;

  double j2 = 0;
  for (const double angle : graded_angles({{1, 1e-4}}, kPi / 200, 0.3)) {
    const Point point(angle + 1.1e-4);
    const WideComplex x = widen(point.lambda);
    const Complex s =
        narrow(evaluate(widen(law.C2.den), x) * evaluate(d, x) / evaluate(characteristic, x));
    j2 = std::max(j2, std::abs(evaluate(options.weight_num, point.lambda) /
                               evaluate(options.weight_den, point.lambda) * s /
                               (1.0 - point.power(spec.samples_per_period))));
  }
  verdict.j2 = j2 / (law.J2_infimum * (1 + options.tolerance));
  verdict.j2_claimed = j2 / law.J2;

  // The closed loop's step response; and J1, with the input's changes summed until they have died
  // away.
  const int length = law.settling_steps + 2 * spec.samples_per_period;
  const Vector y =
      narrow(filtered(multiply(n, widen(law.C1.num)), characteristic, WidePoly(length, 1), length));
  double cost = 0;
  for (int k = 0; k < length; ++k) {
    cost += std::pow(1 - y[k], 2);
    if (k > law.settling_steps)
      verdict.late_error = std::max(verdict.late_error, std::abs(1 - y[k]));
  }
  for (const double change : narrow(filtered(d, widen(law.K1.den), widen(law.K1.num), 3000)))
    cost += std::pow(options.rho * change, 2);
  verdict.j1 = cost / law.J1;
  return verdict;
}

}  // namespace

TEST_CASE("300 random plants: stable, within the tolerance of the infimum, and dead-beat") {
  constexpr int kPlants = 300;
  std::vector<Verdict> verdicts(kPlants);
  parallel_for(kPlants, [&](int seed) {
    verdicts[seed] = judge(random_spec(seed, 1 + seed % 4, 5 + 2 * (seed % 17)));
  });
  for (int seed = 0; seed < kPlants; ++seed) {
    CAPTURE(seed);
    const Verdict& verdict = verdicts[seed];
    CHECK(verdict.stable);
    CHECK(verdict.j2 <= 1);
    CHECK(verdict.j2_claimed == near(0.99, 0.0102));
    CHECK(verdict.late_error < 1e-5);
    CHECK(verdict.j1 == near(1, 1e-2));
  }
}

TEST_CASE("orders up to 32, long periods and long dead times pass the design's own checks") {
  std::vector<PlantFile> specs;
  for (int order = 5; order <= 32; order += 3)
    specs.push_back(random_spec(order, order, order % 2 == 0 ? 1001 : 65));
  specs.push_back(load_case("hinf_large"));
  specs.back().samples_per_period = 65536;
  for (const char* name :
       {"hinf_large", "hinf_delay_weighted", "hinf_inverse_response", "hinf_unstable"}) {
    specs.push_back(load_case(name));
    specs.back().samples_per_period = 2000;
    specs.back().plant.delay = 300.4 * specs.back().sample_angle() / specs.back().speed;
    options_of<HinfMethod>(specs.back()).settling_steps.reset();
  }
  std::vector<HinfController> laws(specs.size());
  parallel_for(count(specs), [&](int i) { laws[i] = law_for(specs[i]); });
  for (int i = 0; i < count(specs); ++i) {
    CAPTURE(i);
    CHECK(laws[i].J2 <= laws[i].J2_infimum * (1 + options_of<HinfMethod>(specs[i]).tolerance));
    CHECK(count(laws[i].tables.tail) < 400);
  }
}

TEST_CASE("with one bad zero and one bad pole, the infimum is that of the 2 by 2 Pick matrix") {
  PlantFile spec = load_case("hinf_inverse_response");
  spec.plant.form = ZeroPoleGain{{40}, {6, -30}, -20};
  const FactoredPlant plant(
      pulse_transfer(minimal_model(spec.plant), Drive(spec).sampling(spec.speed)));
  const double zero = 1 / plant.bad_zeros.at(0).real();
  const double pole = 1 / plant.bad_poles.at(0).real();
  // G over the pole's Blaschke factor takes the value a at 0 and b at the zero.
  const double a = -1 / pole;
  const double b = (1 - pole * zero) / (zero - pole) / (1 - std::pow(zero, 5));
  const double level = std::pow(law_for(spec).J2_infimum, 2);
  CHECK((level - a * a) * (level - b * b) / (1 - zero * zero) ==
        near(std::pow(level - a * b, 2), 1e-9));
  CHECK(level > std::max(a * a, b * b));
}

TEST_CASE("J1 falls with mu towards its limit") {
  for (const char* name :
       {"hinf_sampling_zero", "hinf_integrator", "hinf_inverse_response", "hinf_resonant"}) {
    CAPTURE(name);
    const Drive drive(load_case(name));
    const FactoredPlant plant(pulse_transfer(drive.model(), drive.sampling(drive.spec().speed)));
    const Vector costs = deadbeat_costs(plant, 1, 200);
    CHECK(std::is_sorted(costs.rbegin(), costs.rend()));
    CHECK(costs.back() == near(deadbeat_limit(plant, 1), 2e-3));
  }
}
