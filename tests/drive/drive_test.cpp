#include "methods/plant_file.hpp"
#include "support/fixtures.hpp"

using namespace posctl;
using namespace posctl::test;

namespace {

PlantFile with_plant(const std::string& plant) {
  return parse_spec(
      R"({"speed": "1000 rpm", "samples_per_period": 25, "sensor": {"kind": "edge_timing"}, "plant": )" +
      plant + "}");
}

}  // namespace

TEST_CASE("all four forms of one motor give one controller") {
  // R = 2, L = 0.01, Kt = Ke = 0.1, J = 0.000625: 16000 / ((s + 100)^2 - 8400).
  const double root = std::sqrt(8400.0);
  PlantFile factored = with_plant(R"({"num": [1], "den": [1, 1]})");
  factored.plant.form = ZeroPoleGain{{}, {-100 + root, -100 - root}, 16000};
  const Rational first = law_as<HinfController>(designed(factored)).C2;
  for (
      const char* plant :
      {R"({"num": [16000], "den": [1, 200, 1600]})",
       R"({"A": [[-200, -10], [160, 0]], "B": [100, 0], "C": [0, 1]})",
       R"({"dc_motor": {"resistance": "2 ohm", "inductance": "10 mH", "torque_constant": "100 mNm/A", "inertia": "6250 gcm^2"}})"}) {
    CAPTURE(plant);
    const Rational other = law_as<HinfController>(designed(with_plant(plant))).C2;
    CHECK(one_norm(add(widen(first.num), widen(other.num), -1)) <
          1e-10 * one_norm(widen(first.num)));
    CHECK(one_norm(add(widen(first.den), widen(other.den), -1)) < 1e-10);
  }
}

TEST_CASE("a hidden mode that does not decay is refused by name") {
  const auto code = [](const char* plant) {
    return error_of([&] { minimal_model(with_plant(plant).plant); }).code;
  };
  CHECK(code(R"({"A": [[-1, 0], [0, 2]], "B": [1, 0], "C": [1, 1]})") == "not_stabilizable");
  CHECK(code(R"({"A": [[-1, 0], [0, 2]], "B": [1, 1], "C": [1, 0]})") == "not_detectable");
  CHECK(code(R"({"A": [[-1, 0], [1, 0]], "B": [1, 0], "C": [1, 0]})") == "not_detectable");
  CHECK(code(R"({"num": [1, -2], "den": [1, -1, -2]})") == "not_stabilizable");
  CHECK(minimal_model(with_plant(R"({"A": [[-1, 0], [0, -2]], "B": [1, 0], "C": [1, 1]})").plant)
            .poles.size() == 1);
}

TEST_CASE("(7) and (11): the position domain divides by the speed") {
  const Drive drive(load_case("paper"));
  const StateSpace model = to_position_domain(state_space(drive.spec().plant), 50);
  CHECK(model.A[0][0] == near(-1 / 0.03894 / 50, 1e-14));
  CHECK(model.B[0] * model.C[0] == near(1.058 / 0.03894 / 50, 1e-14));
  CHECK(to_position_domain(drive.model(), 50).poles[0].real() == near(model.A[0][0], 1e-14));
}

TEST_CASE("the corners cover the uncertainty, and no dead time is negative") {
  PlantFile spec = load_case("scheduled_pmsm");
  spec.uncertainty = {0.3, 150e-6};
  const std::vector<Deviation> corners = Drive(spec).corners(10);
  CHECK(corners.size() == 9);
  CHECK(corners[0] == Deviation{});
  CHECK(std::ranges::count(corners, Deviation{1.3, 150e-6}) == 1);
  CHECK(std::ranges::count(corners, Deviation{0.7, -100e-6}) == 1);
}
