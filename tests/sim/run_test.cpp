#include <nlohmann/json.hpp>

#include "core/quantity.hpp"
#include "drive/scenario_reader.hpp"
#include "methods/plant_file.hpp"
#include "support/fixtures.hpp"
#include "text/file.hpp"

using namespace posctl;
using namespace posctl::test;

namespace {

Comparison example(const std::string& drive, const std::string& scenario) {
  const std::string folder = POSCTL_SOURCE_DIR "/examples/";
  const PlantFile spec = load_spec(folder + drive + ".json");
  return simulate(designed(spec), load_scenario(folder + "scenarios/" + scenario + ".json", &spec));
}

}  // namespace

TEST_CASE("the paper's ripple table, within 1 %") {
  const auto table = nlohmann::json::parse(
      read_file(POSCTL_SOURCE_DIR "/tests/cases/expected.json", 1 << 20))["paper"]["ripple_rms"];
  CHECK(table.size() == 4);
  for (auto row = table.begin(); row != table.end(); ++row) {
    CAPTURE(row.key());
    const Comparison result = simulate(
        designed("paper"), steady_scenario(parse_quantity(row.key(), Dimension::speed, "")), {});
    for (const RunResult& run : result.runs)
      CHECK(figures(run).ripple_rms == near(row->at(name(run.contender)), 0.01));
    CHECK(result.passed());
  }
}

TEST_CASE("off shows the disturbance itself, order by order") {
  const SteadyFigures off = figures(simulate(designed("paper"), steady_scenario(100)).off());
  REQUIRE(off.orders.size() == 3);
  for (int i = 0; i < 3; ++i) CHECK(off.orders[i].amplitude == near(0.01898 / (1 << i), 1e-4));
  CHECK(off.ripple_peak_to_peak == near(0.05271, 0.01));
}

TEST_CASE(
    "a disturbance switched on is gone from the samples after the second period, but not from "
    "between them") {
  Scenario scenario;
  scenario.ripple = 0;
  scenario.events = {{Event::What::ripple, 0, 0, 1}};
  std::array<double, 3> largest{};  // before, in the first period, after the second
  CompareOptions options;
  options.run.precision = Precision::full;
  options.trace = [&](int, Contender contender, const TraceRow& row) {
    if (contender != Contender::position || !row.sample || (row.time > 0.3 && row.time <= 0.6))
      return;
    double& slot = largest[row.time <= 0 ? 0 : row.time <= 0.3 ? 1 : 2];
    slot = std::max(slot, std::abs(row.speed - row.reference));
  };
  const SteadyFigures steady = figures(simulate(designed("paper"), scenario, options).position());
  CHECK(largest[0] < 1e-9);
  CHECK(largest[1] > 0.02);
  CHECK(largest[2] < 1e-6);
  CHECK(steady.ripple_at_samples < 1e-9);
  CHECK(steady.ripple_rms == near(0.000286, 0.01));
}

TEST_CASE(
    "below the stable range a run ends promptly, with no figure, however slowly it diverges") {
  for (const double rpm : {400.0, 487.7}) {
    const Comparison result = simulate(designed("paper"), steady_scenario(rpm * kRpm));
    const Outcome outcome = result.position().outcome;
    CHECK((outcome == Outcome::unstable || outcome == Outcome::stalled));
    CHECK_FALSE(result.position().steady);
    CHECK_FALSE(result.passed());
    if (rpm == 400) CHECK(result.position().periods < 40);
  }
}

TEST_CASE("the usual step is within 0.1 % of a 16 times finer one") {
  PlantFile stiff = load_case("hinf_sampling_zero");
  stiff.plant.form = ZeroPoleGain{{}, {-190, -190e3}, 25 * 190 * 190e3};
  PlantFile slow = load_case("scheduled_paper");
  slow.sensor.kind = EdgeTimer{};
  for (const auto& [controller, rpm] : {std::pair(designed("paper"), 1500.0),
                                        {designed("hinf_sampling_zero"), 800},
                                        {designed("hinf_resonant"), 750},
                                        {designed("hinf_delay_weighted"), 150},
                                        {designed(stiff), 1000},
                                        {designed(slow), 100}}) {
    const std::string& drive = controller.spec.name;
    CAPTURE(drive);
    CompareOptions options{{Precision::full, 150, 1, {}, {}}, {}, {}, {}};
    const Comparison usual = simulate(controller, steady_scenario(rpm * kRpm), options);
    options.run.resolution = 16;
    const Comparison fine = simulate(controller, steady_scenario(rpm * kRpm), options);
    for (const int run : {0, 1})
      CHECK(figures(usual.runs[run]).ripple_rms == near(figures(fine.runs[run]).ripple_rms, 1e-3));
  }
}

TEST_CASE("an unstable plant has no off to compare with, and passes on its own outcome") {
  const Comparison result = simulate(designed("hinf_unstable"), steady_scenario(750 * kRpm));
  CHECK(result.off().outcome != Outcome::ok);
  CHECK_FALSE(figures(result.position()).reduction_db);
  CHECK(result.passed());
}

TEST_CASE("transient figures of a first-order lag") {
  Scenario scenario;
  scenario.ripple = 0;
  scenario.events = {{Event::What::speed, 0, 0, 150}, {Event::What::load, 2, 0, 1}};
  CompareOptions options{{}, {}, {}, {}};
  options.run.resolution = 16;
  const std::vector<TransientFigures> off =
      simulate(designed("paper"), scenario, options).off().transients;
  REQUIRE(off.size() == 2);
  CHECK(off[0].overshoot == 0);
  // The input changes at the next sample, up to 8.4 ms after the event.
  CHECK(std::abs(off[0].settling_time.value_or(0) - 0.03894 * std::log(50) - 0.0042) < 0.0047);
  CHECK(off[1].dip == near(1.058, 1e-6));
  CHECK_FALSE(off[1].settling_time);
}

TEST_CASE("the encoder's eccentricity is copied onto the shaft, and the run fails for it") {
  Controller controller = designed("paper_one_rev");
  Scenario scenario = steady_scenario(1000 * kRpm);
  scenario.ripple = 0;
  scenario.eccentricity = 1e-3;
  const SteadyFigures steady = figures(simulate(controller, scenario).position());
  CHECK(steady.orders.at(0).amplitude == near(1e-3 * 1000 * kRpm, 0.01));
  CHECK_FALSE(example("paper", "eccentric_encoder").passed());
}

TEST_CASE("noise, limits, a load that raises the ripple, and a true plant each do what they say") {
  const Controller& controller = designed("scheduled_re35");
  const auto with = [&](const std::function<void(Scenario&)>& change) {
    Scenario scenario = steady_scenario(1000 * kRpm);
    change(scenario);
    return simulate(controller, scenario);
  };
  const Comparison plain = with([](Scenario&) {});
  CHECK(figures(with([](Scenario& s) { s.noise = 0.1; }).position()).ripple_rms >
        10 * figures(plain.position()).ripple_rms);
  const SteadyFigures limited = figures(with([](Scenario& s) {
                                          s.actuator = Range{0, 4.3};
                                        }).position());
  CHECK(limited.input.max == 4.3);
  CHECK(limited.ripple_rms > 10 * figures(plain.position()).ripple_rms);
  const Comparison too_weak = with([](Scenario& s) { s.actuator = Range{0, 3}; });
  CHECK(mentions(too_weak.checks.at(0).note, "not at the set point"));
  const Comparison loaded = with([](Scenario& s) {
    s.load = 0.01;
    s.ripple_per_load = -50;
  });
  CHECK(figures(loaded.off()).ripple_rms == near(figures(plain.off()).ripple_rms / 2, 0.01));
  CHECK(with([](Scenario& s) {
          s.plant = Plant{TransferFunction{{25}, {5e-3, 1}}, 2e-3};
        })
            .position()
            .outcome != Outcome::ok);
}

TEST_CASE("the example scenarios pass") {
  for (const auto& [drive, scenario] : {std::pair("maxon_re35", "load_step"),
                                        {"maxon_re35", "start_and_ramp"},
                                        {"odrive_d5065", "reversal"},
                                        {"pmsm", "real_world"}}) {
    const std::string which = scenario;
    CAPTURE(which);
    CHECK(example(drive, scenario).passed());
  }
}

TEST_CASE("the tuned baselines beat the paper's, and the repetitive one wins at low speed") {
  const CompareOptions all{{}, {Contender::time, Contender::pi, Contender::repetitive}, {}, {}};
  const Comparison result = simulate(designed("scheduled_pmsm"), steady_scenario(600 * kRpm), all);
  const auto ripple = [&](int run) { return figures(result.runs[run]).ripple_rms; };
  CHECK(ripple(3) < ripple(2) / 2);
  CHECK(ripple(1) < ripple(3) / 2);
  CHECK(ripple(4) < ripple(1));
}
