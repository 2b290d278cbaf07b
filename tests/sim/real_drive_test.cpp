// The simulator's real drives, each against linear theory or a closed form.
#include "analysis/stability.hpp"
#include "drive/scenario_reader.hpp"
#include "sim/angle_error.hpp"
#include "sim/checks.hpp"
#include "support/fixtures.hpp"

using namespace posctl;
using namespace posctl::test;

namespace {

/// The user's loop alone needs no law.
RunResult alone(const PlantFile& spec, const Scenario& scenario, const RunOptions& options) {
  const Controller controller{spec, nullptr, spec.working_range(), {}};
  const Drive drive(spec);
  const Subject subject(controller, drive);
  return run({subject, scenario}, Contender::off, options);
}

RunOptions periods(int n) { return {Precision::full, n, 1, {}, {}}; }

/// A fine encoder on a mild drive, which is then all but linear.
PlantFile with_loop(const std::string& loop, const std::string& sensor,
                    const std::string& more = "") {
  return parse_spec(R"({"plant": {"num": 100, "den": [1, 5], "delay": 3e-4}, "speed": 20,
    "disturbance": {"harmonics": {"order": 2.5, "amplitude": 0.01}},
    "design": {"method": "harmonic", "orders": 1},
    "speed_loop": {"rate": 2000, "kp": 0.3, "ki": 4)" +
                    loop + R"(},
    "sensor": {"kind": "encoder", "counts_per_rev": 10000000.5)" +
                    sensor + "}" + more + "}");
}

}  // namespace

TEST_CASE("each part of the user's loop leaves the ripple that its linear model says") {
  Vector seen;
  for (const auto& [loop, sensor] : {std::pair("", ""),
                                     {R"(, "kd": 0.004)", ""},
                                     {R"(, "position_gain": 15)", ""},
                                     {"", R"(, "filter_time": 0.01)"},
                                     {"", R"(, "average_time": 0.03)"},
                                     {"", R"(, "pll_bandwidth": "20 Hz")"}}) {
    const PlantFile spec = with_loop(loop, sensor);
    const Drive drive(spec);
    const double frequency = 2.5 * spec.speed;
    const LoopSample sample({drive.sampled(spec.speed), user_feedback(spec)}, frequency / 2000, 0);
    const double expected =
        0.01 * std::abs(sample.sensitivity() * drive.disturbance_response(frequency));
    CAPTURE(seen.size());
    CHECK(figures(alone(spec, steady_scenario(20), periods(30))).orders.at(0).amplitude ==
          near(expected, 2e-3));
    for (const double other : seen) CHECK(expected != near(other, 0.02));
    seen.push_back(expected);
  }
}

TEST_CASE("a moving average that is too long makes the loop unstable, in the analysis too") {
  const PlantFile spec = with_loop("", R"(, "average_time": 0.256)");
  CHECK_FALSE(is_stable({Drive(spec).sampled(20), user_feedback(spec)}));
  CHECK(alone(spec, steady_scenario(20), periods(30)).outcome != Outcome::ok);
}

TEST_CASE("ticks jitter and pause, and counts are noisy, as the scenario says") {
  const PlantFile spec = with_loop(R"(, "jitter": 0.1)", "");
  Scenario scenario = parse_scenario(R"({"start": "empty", "speed_loop": {"jitter": 0.3},
    "sensor": {"noise": 40}, "pauses": {"length": "20 ms", "every": "0.5 s"}})",
                                     &spec);
  Range ticks{kInfinity, 0};
  int pauses = 0;
  double last = 0;
  double squares = 0;
  int rows = 0;
  RunOptions options = periods(10);
  options.trace = [&](const TraceRow& row) {
    if (!row.sample) return;
    const double dt = row.time - std::exchange(last, row.time);
    pauses += dt > 0.02 ? 1 : 0;
    if (dt < 0.02) ticks = {std::min(ticks.min, dt), std::max(ticks.max, dt)};
    squares += std::pow((row.measured - row.speed) * dt / spec.encoder().count_angle(), 2);
    ++rows;
  };
  alone(spec, scenario, options);
  CHECK(pauses == 6);
  CHECK(ticks.min == near(0.7 / 2000, 0.01));
  CHECK(ticks.max == near(1.3 / 2000, 0.01));
  // Without pauses, in which the speed drifts: a difference of two counts has twice the variance.
  scenario.pause_length = last = squares = rows = 0;
  alone(spec, scenario, options);
  CHECK(std::sqrt(squares / rows / 2) == near(40, 0.05));
}

TEST_CASE("a run starts in equilibrium with the declared load and friction") {
  for (const char* name : {"scheduled_re35", "harmonic_d5065"}) {
    PlantFile spec = load_case(name);
    if (takes_torque(spec.plant)) spec.disturbance.enters = Entry::torque;
    spec.disturbance.harmonics.clear();
    spec.load = 0.02;
    spec.friction = 0.01;
    RunOptions options = periods(2);
    double worst = 0;
    options.trace = [&](const TraceRow& row) {
      worst = std::max(worst, std::abs(row.speed / spec.speed - 1));
    };
    const Range input = figures(alone(spec, steady_scenario(spec.speed), options)).input;
    CHECK(worst < 2e-3);
    CHECK(input.contains(Drive(spec).steady_input(spec.speed)));
  }
}

TEST_CASE(
    "a shaft that sticks and slips far beyond its set point is measured, not called unstable") {
  const PlantFile spec = parse_spec(R"({"plant": {"num": 4000, "den": [1, 4]}, "speed": "5 rpm",
    "disturbance": {"harmonics": {"order": 200, "amplitude": 0.8}}, "friction": 0.1,
    "speed_loop": {"rate": 5000, "kp": 0.02, "ki": 8}, "design": {"method": "harmonic"},
    "sensor": {"kind": "encoder", "counts_per_rev": 16384, "filter_time": 5e-4}})");
  const SteadyFigures off = figures(alone(spec, steady_scenario(spec.speed), periods(2)));
  CHECK(off.ripple_peak_to_peak > 10 * spec.speed);
  CHECK(std::abs(off.slip) < 0.01 * spec.speed);
}

TEST_CASE("a sensor that is drawn from its accuracy reaches the bound, and is seeded") {
  for (PlantFile spec : {load_case("scheduled_re35"), load_case("harmonic_d5065")}) {
    spec.sensor.error.accuracy = 1e-3;
    Scenario scenario;
    const AngleError first(spec, scenario);
    Range span{kInfinity, -kInfinity};
    for (int i = 0; i < 1280; ++i)
      span = {std::min(span.min, first.at(kTwoPi * i / 1280)),
              std::max(span.max, first.at(kTwoPi * i / 1280))};
    CHECK(span.max - span.min > 1e-3);
    CHECK(span.max - span.min < 2.01e-3);
    CHECK(AngleError(spec, scenario).at(1) == first.at(1));
    scenario.unit = 1;
    CHECK(AngleError(spec, scenario).at(1) != first.at(1));
  }
}

TEST_CASE("a measured error is simulated as given: the loop copies it onto the shaft") {
  PlantFile spec = with_loop("", R"(, "error": {"harmonics": {"order": 2, "amplitude": 1e-3}})");
  spec.disturbance.harmonics.clear();
  const LoopSample sample({Drive(spec).sampled(20), user_feedback(spec)}, 40.0 / 2000, 0);
  CHECK(figures(alone(spec, steady_scenario(20), periods(30))).orders.at(0).amplitude ==
        near(1e-3 * 40 * std::abs(1.0 - sample.sensitivity()), 2e-3));
}

TEST_CASE("a requirement that cannot be measured is no pass") {
  Controller controller = designed("hinf_unstable");
  controller.spec.requirements.emplace_back().min_reduction_db = 200;
  const Comparison result = simulate(controller, steady_scenario(controller.spec.speed));
  CHECK_FALSE(result.passed());
  CHECK(mentions(describe(result.checks.back()), "nothing to compare with"));
}

TEST_CASE("the simulator goes through ctl_capture, so a timer that wraps between edges fails") {
  Controller controller = designed("scheduled_re35");
  CHECK(simulate(controller, steady_scenario(300 * kRpm)).passed());
  controller.spec.sensor.kind = EdgeTimer{72e6, 16, 0};
  CHECK(simulate(controller, steady_scenario(1000 * kRpm)).passed());
  CHECK_FALSE(simulate(controller, steady_scenario(300 * kRpm)).passed());
}

TEST_CASE("scheduled is also measured against its own feedback, which flatters it less") {
  CompareOptions options{{}, {Contender::feedback}, {}, {}};
  const Comparison result =
      simulate(designed("scheduled_re35"), steady_scenario(1000 * kRpm), options);
  const double by_feedback = figures(result.runs[2]).reduction_db.value_or(0);
  CHECK(by_feedback > 6);
  CHECK(figures(result.position()).reduction_vs_feedback_db.value_or(0) ==
        near(reduction(result) - by_feedback, 1e-9));
}
