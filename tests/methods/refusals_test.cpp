#include "support/fixtures.hpp"

using namespace posctl;
using namespace posctl::test;

namespace {

Error refusal(const PlantFile& spec) {
  return error_of([&] { designed(spec); });
}

bool warns(const PlantFile& spec, const std::string& words) {
  return std::ranges::any_of(design(spec).warnings,
                             [&](const std::string& text) { return mentions(text, words); });
}

}  // namespace

TEST_CASE("a zero on a harmonic is named, with an L that works") {
  PlantFile spec = load_case("hinf_impossible");
  const Error error = refusal(spec);
  CHECK(error.kind == Error::Kind::infeasible);
  CHECK(mentions(error.what(), "harmonic 12"));
  CHECK(mentions(error.remedy, "such as 25"));
  spec.samples_per_period = 25;
  CHECK(law_as<HinfController>(designed(spec)).J2 <= 1.01);

  spec.plant.form = TransferFunction{{1, 0}, {1, 3, 2}};
  CHECK(mentions(refusal(spec).what(), "harmonic 0"));
}

TEST_CASE("too few settling steps: the least is given, and works") {
  PlantFile spec = load_case("hinf_delay_weighted");
  std::optional<int>& steps = options_of<HinfMethod>(spec).settling_steps;
  steps = 1;
  CHECK(refusal(spec).code == "settling_steps_too_small");
  CHECK(mentions(refusal(spec).what(), "the least is 2"));
  steps = 2;
  CHECK(law_as<HinfController>(designed(spec)).K1.num.size() == 1);
}

TEST_CASE(
    "an order at L/2, an unstable weight, too long a dead time, and a mode in step with the "
    "samples") {
  PlantFile spec = load_case("paper");
  spec.samples_per_period = 6;
  CHECK(refusal(spec).field == "disturbance.harmonics[2].order");

  spec = load_case("paper");
  for (const Vector& den : {Vector{1, -1}, Vector{-0.7, 1}, Vector{0, 1}}) {
    options_of<HinfMethod>(spec).weight_den = den;
    CHECK(refusal(spec).code == "unstable_weight");
  }

  spec = load_case("paper");
  spec.plant.delay = 31.25;
  CHECK(refusal(spec).field == "plant.delay");

  spec = load_case("paper");
  const double half_turn = kPi * spec.speed / spec.sample_angle();
  spec.plant.form = ZeroPoleGain{{}, {{0, half_turn}, {0, -half_turn}}, 1};
  CHECK(refusal(spec).code == "pathological_sampling");
}

TEST_CASE(
    "hinf in a range or uncertainty that it cannot hold says where, and points to scheduled") {
  PlantFile spec = load_case("paper");
  spec.speed_range = {100 * kRpm, 3000 * kRpm};
  const Error error = refusal(spec);
  CHECK(mentions(error.what(), "100 to 487.8 rpm"));
  CHECK(mentions(error.remedy, "487.8 to 3000 rpm is possible"));
  CHECK(mentions(error.remedy, "scheduled"));

  spec.speed_range.reset();
  spec.uncertainty.delay = 7e-3;
  CHECK(mentions(refusal(spec).what(), "dead time +7 ms"));
  spec.uncertainty.delay = 6e-3;
  CHECK(designed(spec).valid_speeds.contains(spec.speed));

  spec.requirements.emplace_back().max_sensitivity = 1.9;
  CHECK(refusal(spec).field == "requirements[0].max_sensitivity");
}

TEST_CASE("what will disappoint is warned of, and the paper's motor is not") {
  CHECK(design(load_case("paper")).warnings.empty());
  CHECK(warns(load_case("hinf_resonant"), "ringing mode"));
  CHECK(warns(load_case("hinf_resonant"), "stable only from 747"));
  CHECK(warns(load_case("hinf_large"), "huge"));
  PlantFile slow = load_case("paper");
  slow.plant.form = TransferFunction{{1}, {10, 1}};
  CHECK(warns(slow, "slow mode"));
  PlantFile hurried = load_case("hinf_inverse_response");
  hurried.samples_per_period = 300;
  CHECK(warns(hurried, "violent"));
  hurried.plant.form = ZeroPoleGain{{{20, 10}, {20, -10}}, {-20, -30, -40}, 48};
  CHECK(warns(hurried, "--precision double"));
  PlantFile weak = load_case("paper");
  weak.actuator = Range{-90, 90};
  CHECK(warns(weak, "takes an input of 99"));
}

TEST_CASE("scheduled says which speeds are possible, and harmonic refuses an unstable PI") {
  PlantFile spec = load_case("scheduled_paper");
  spec.plant = {TransferFunction{{30}, {1, -4}}, 0};
  const Error error = refusal(spec);
  CHECK(error.code == "speed_range");
  CHECK(mentions(error.remedy, " to 6000 rpm is possible"));

  spec = load_case("harmonic_d5065");
  spec.speed_loop = SpeedLoop{8000, 30, 6};
  CHECK(refusal(spec).code == "unstable_speed_loop");
}
