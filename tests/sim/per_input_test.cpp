// Ripple that grows with the input, and ripple that is known only between end stops.
#include "core/text.hpp"
#include "drive/steady_ripple.hpp"
#include "sim/loop_runner.hpp"
#include "support/fixtures.hpp"
#include "support/runge_kutta.hpp"

using namespace posctl;
using namespace posctl::test;

namespace {

/// lag i' + i = u(t - 0.2 ms), and w' = 150 (i + torque / 0.5) - 4 w.
PlantFile lagging_drive(double lag, const std::string& more = "") {
  return parse_spec(fmt::format(
      R"({{"plant": {{"A": [[{0}, 0], [150, -4]], "B": [{1}, 0], "C": [0, 1], "E": [0, 300],
                     "delay": 2e-4}},
          "disturbance": {{"enters": "torque", "harmonics": {{"order": 3, "amplitude": 0.02}},
                          "per_input": {{"order": 12, "amplitude": "20 %", "phase": 1}}}},
          "speed": 30, "load": 0.8, "design": {{"method": "harmonic", "orders": 3}},
          "speed_loop": {{"rate": 2000, "kp": 0.3, "ki": 4}},
          "sensor": {{"kind": "encoder", "counts_per_rev": 4096}}{2}}})",
      -1 / lag, 1 / lag, more));
}

/// The largest gap between the simulator's speed and that of the equation, under the inputs that
/// the simulator applied. The equation has this share of the input.
double gap_to_equation(double lag, double share) {
  const PlantFile spec = lagging_drive(lag);
  const Controller controller{spec, nullptr, spec.working_range(), {}};
  const Drive drive(spec);
  const Subject subject(controller, drive);
  Scenario scenario = steady_scenario(30);
  scenario.gain = 1.2;
  const Rig rig(subject, scenario);
  LoopRunner runner({rig, Precision::full, {}}, Contender::off, 1);
  Vector x{4 * 30 / 150.0 + 0.8 / 0.5, 30, 0};
  double worst = 0;
  for (int k = 0; k < 600; ++k) {
    runner.set(k < 200 ? 30 : 20, 0.8, 0.9);
    const double duration = runner.step(kInfinity).duration;
    x = runge_kutta(x, duration, 10, [&](const Vector& at) {
      const double ripple =
          0.02 / 0.5 * std::sin(3 * at[2]) + at[0] * share * std::sin(12 * at[2] + 1);
      return Vector{(1.2 * runner.applied_input() - at[0]) / lag,
                    150 * (at[0] + 0.9 * ripple - 0.8 / 0.5) - 4 * at[1], at[1]};
    });
    worst = std::max(worst, std::abs(runner.speed() - x[1]));
  }
  return worst;
}

}  // namespace

TEST_CASE("per_input multiplies the input after its lag and dead time") {
  for (const double lag : {5e-5, 3e-3}) {
    CAPTURE(lag);
    CHECK(gap_to_equation(lag, 0.2) < 1e-3);
  }
  CHECK(gap_to_equation(3e-3, 0) > 0.1);
}

TEST_CASE("the ripple to expect has per_input at the input that carries the load") {
  const std::vector<Harmonic> terms = steady_ripple(Drive(lagging_drive(1e-3)), 30);
  REQUIRE(terms.size() == 2);
  CHECK(terms[1].amplitude == near(0.2 * (0.8 + 4 * 30 / 300.0), 1e-6));
  CHECK(terms[1].phase == near(1, 1e-9));
}

TEST_CASE("scheduled removes ripple that comes only from the input") {
  PlantFile spec = load_case("scheduled_re35");
  spec.speed_range.reset();
  spec.disturbance = {Entry::input, {}, {{5, 0.05, 0}}};
  const Comparison both = simulate(designed(spec), steady_scenario(spec.speed));
  const Drive drive(spec);
  CHECK(figures(both.off()).orders.at(0).amplitude ==
        near(0.05 * drive.steady_input(spec.speed) *
                 std::abs(drive.disturbance_response(5 * spec.speed)),
             0.01));
  CHECK(reduction(both) > 30);
}
