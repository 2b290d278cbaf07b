// What the scheduled and harmonic methods promise, in float on the nonlinear rotor.
#include "lti/factor.hpp"
#include "sim/trial.hpp"
#include "support/fixtures.hpp"

using namespace posctl;
using namespace posctl::test;

namespace {

const std::array kCases{"scheduled_paper", "scheduled_pmsm", "scheduled_re35", "harmonic_d5065"};

std::vector<Comparison> sweep(const Controller& controller, double per_octave, double gain,
                              int periods) {
  std::vector<Scenario> scenarios;
  for (const double speed : sweep_speeds(controller.spec, per_octave)) {
    scenarios.push_back(steady_scenario(speed));
    scenarios.back().gain = gain;
  }
  CompareOptions options{{}, {}, {}, {}};
  options.run.periods = periods;
  return compare({controller, Drive(controller.spec)}, scenarios, options);
}

Comparison change_speed(const Controller& controller, double from, double to, double over) {
  Scenario scenario;
  scenario.speed = from;
  scenario.events = {{Event::What::speed, 0, over, to}};
  return simulate(controller, scenario, {});
}

PlantFile as_scheduled(const std::string& name, double from_rpm, double to_rpm) {
  PlantFile spec = load_case(name);
  use_method<ScheduledMethod>(spec);
  spec.sensor = load_case("scheduled_re35").sensor;
  spec.uncertainty.gain = 0.3;
  spec.speed_range = {from_rpm * kRpm, to_rpm * kRpm};
  return spec;
}

}  // namespace

TEST_CASE("every case meets its requirements through its range within 100 periods") {
  for (const char* name : kCases) {
    for (const Comparison& result : sweep(designed(name), 3, 1, 100)) {
      CAPTURE(name);
      CAPTURE(result.speed / kRpm);
      CHECK(result.checks.size() >= 3);
      CHECK(result.passed());
    }
  }
}

TEST_CASE("with the gain 30 % off, every case is stable and no worse than off") {
  for (const char* name : kCases) {
    for (const double gain : {0.7, 1.3}) {
      for (const Comparison& result : sweep(designed(name), 1, gain, 60)) {
        CAPTURE(name);
        CAPTURE(result.speed / kRpm);
        CHECK(reduction(result) > 0);
      }
    }
  }
}

TEST_CASE("20 dB down within 10 periods at the design speed, within the bound on sensitivity") {
  for (const char* name : kCases) {
    CAPTURE(name);
    const Controller& controller = designed(name);
    const PlantFile& spec = controller.spec;
    const Comparison result = simulate(controller, steady_scenario(spec.speed));
    CHECK(result.position().history.at(9) < 0.1 * figures(result.off()).ripple_rms);
    const LawPtr in_float = controller.law->rounded(Precision::single);
    CHECK(worst_sensitivity(Drive(spec), *in_float, spec.working_range()).value <=
          (spec.speed_loop ? 1.5 : 2));
  }
}

TEST_CASE("a step and a ramp keep what was learned, where the time-domain design does not") {
  for (const char* name : kCases) {
    CAPTURE(name);
    const Controller& controller = designed(name);
    const Comparison step = change_speed(controller, 1000 * kRpm, 1500 * kRpm, 0);
    const double after = step.position().transients.at(0).ripple_after.value_or(kInfinity);
    CHECK(after < 0.25 * figures(step.runs[2]).ripple_rms);
    CHECK(after <
          0.25 * figures(simulate(controller, steady_scenario(1500 * kRpm)).off()).ripple_rms);

    const Range range = controller.spec.working_range();
    for (const auto& [from, to] : {std::pair(range.min, range.max), {range.max, range.min}}) {
      const Comparison ramp = change_speed(controller, from, to, 2 * controller.spec.period);
      const auto during = [&](int run) {
        return ramp.runs[run].transients.at(0).ripple_during.value_or(kInfinity);
      };
      CHECK(during(1) < 0.25 * during(2));
    }
  }
}

TEST_CASE(
    "scheduled: a set-point step is not replayed, and a load step is answered in a few samples") {
  const Controller& controller = designed("scheduled_re35");
  const double sample = controller.spec.sample_angle() / controller.spec.speed;
  const Comparison step = change_speed(controller, 1000 * kRpm, 1500 * kRpm, 0);
  CHECK(step.position().transients.at(0).overshoot < 0.002 * 500 * kRpm);
  CHECK(step.position().history.at(1) < 0.01);

  Scenario load;
  load.events = {{Event::What::load, 0, 0, 0.5}};
  load.ripple = 0;
  const double steady =
      controller.spec.speed * inverse_dc_gain(minimal_model(controller.spec.plant));
  double answer = 0;  // the input's rise within 8 samples
  double replayed = 0;
  CompareOptions options{{}, {}, {}, {}};
  options.trace = [&](int, Contender contender, const TraceRow& row) {
    if (contender != Contender::position) return;
    if (row.time < 8 * sample) answer = row.input - steady;
    if (row.time > 100 * sample) replayed = std::max(replayed, std::abs(row.speed - row.reference));
  };
  const Comparison result = simulate(controller, load, options);
  CHECK(answer > 0.5 / 2);
  CHECK(result.position().transients.at(0).dip < 0.35 * result.off().transients.at(0).dip);
  CHECK(replayed < 0.01 * result.position().transients.at(0).dip);
}

TEST_CASE("scheduled cancels orders that the spec does not list") {
  Controller controller = designed("scheduled_re35");
  controller.spec.disturbance.harmonics = {{5, 0.1, 1}, {9, 0.1, 2}, {17, 0.1, 0}};
  CHECK(reduction(simulate(controller, steady_scenario(1000 * kRpm))) > 35);
}

TEST_CASE("scheduled covers resonant, delayed and non-minimum-phase plants") {
  PlantFile inverse = as_scheduled("hinf_inverse_response", 200, 1500);
  inverse.samples_per_period = 32;
  for (const PlantFile& spec : {as_scheduled("hinf_resonant", 300, 1500),
                                as_scheduled("hinf_delay_weighted", 30, 300), inverse}) {
    CAPTURE(spec.name);
    const Controller controller = designed(spec);
    for (const Comparison& result : sweep(controller, 2, 1, 100)) CHECK(reduction(result) > 20);
    CHECK(worst_sensitivity(Drive(spec), *controller.law, spec.working_range()).value <= 2);
  }
}

TEST_CASE(
    "harmonic works backwards, holds through a reversal, and does no harm outside its range") {
  const Controller& controller = designed("harmonic_d5065");
  CHECK(reduction(simulate(controller, steady_scenario(-200 * kRpm))) > 35);
  Scenario reversal;
  reversal.events = {{Event::What::speed, 0, 0.5, 0}, {Event::What::speed, 2, 0.5, -200 * kRpm}};
  const Comparison result = simulate(controller, reversal);
  CHECK(result.position().history.at(0) < 0.03 * figures(result.off()).ripple_rms);
  for (const double rpm : {40.0, 3300.0, 4000.0})
    CHECK(reduction(simulate(controller, steady_scenario(rpm * kRpm))) >= 0);
}

TEST_CASE("harmonic does not run away where a tone of the count's rounding is near an order") {
  // Each tone is within 1.2 orders of order 28 or 36. The requirement at these speeds is 18 dB.
  for (const double rpm : {350.072, 646.781, 759.234, 906.67, -759.234}) {
    CAPTURE(rpm);
    CompareOptions options{{}, {}, {}, {}};
    options.run.periods = 200;
    CHECK(reduction(simulate(designed("harmonic_d5065"), steady_scenario(rpm * kRpm), options)) >
          18);
  }
}

TEST_CASE("each tuning value can be overridden") {
  PlantFile spec = load_case("scheduled_re35");
  spec.speed_range = {800 * kRpm, 1600 * kRpm};
  use_method<ScheduledMethod>(spec) = {{0.25, 2, 0.5, 0.001}, 0.03, 8, {}, 16, 9, 0.05, 5};
  const auto scheduled = law_as<ScheduledController>(designed(spec));
  const RepetitiveLaw law = scheduled.at(800 * kRpm).law;
  CHECK(law.gain == 0.25);
  CHECK(law.kp == 0.03);
  CHECK(law.ki == near(8 * spec.sample_angle() / (800 * kRpm), 1e-12));
  CHECK(law.F.size() == 16);
  CHECK(law.lead == 9);
  CHECK(law.Q.size() == 5);
  CHECK(evaluate(law.Q, -1.0) == near(0.999 * 0.5, 1e-12));
  CHECK(scheduled.reference_rate == 0.05);
  CHECK(scheduled.schedule.speeds.size() == 6);

  spec = load_case("harmonic_d5065");
  use_method<HarmonicMethod>(spec) = {{7}, {0.2}, 100, 0.05, 6};
  const Controller harmonic = designed(spec);
  CHECK(figures_at(Drive(spec), *harmonic.law, spec.speed).convergence ==
        near(std::exp(-0.2), 0.01));
  CHECK(law_as<HarmonicController>(harmonic).learning_speeds(0).value_or(Range{}).max ==
        near(0.94 * 100 * kTwoPi / 7, 0.07));
}

TEST_CASE(
    "a requirement that the simulation misses is refused, with the speeds that are possible") {
  Controller controller = designed("scheduled_pmsm");
  controller.spec.requirements[1].min_reduction_db = 35;
  const Error error = error_of(
      [&] { try_through_range(controller, Drive(controller.spec), controller.valid_speeds); });
  CHECK(error.field == "requirements[1].min_reduction_db");
  CHECK(mentions(error.remedy, "A speed_range of 100 to "));
}
