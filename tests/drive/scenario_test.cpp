#include "drive/scenario_reader.hpp"

#include "support/reading.hpp"

namespace posctl::reading {
namespace {

TEST_CASE("every key of a scenario is read into SI") {
  const Scenario s = load_scenario(source_path("tests/fuzz/seeds/scenario/everything.json"));
  CHECK(s.name == "everything");
  CHECK(s.speed == -1000 * kRpm);
  CHECK(s.start == Start::rest);
  CHECK(s.load == 0.005);
  CHECK(s.ripple == 0.5);
  CHECK(s.ripple_per_load == 2);
  CHECK(s.noise == 0.5 * kRpm);
  CHECK(s.seed == ~std::uint64_t{0});
  CHECK(s.eccentricity == doctest::Approx(0.05 * kPi / 180).epsilon(1e-12));
  CHECK(s.eccentricity_phase == kPi / 2);
  CHECK(s.friction == 0.001);
  CHECK(s.actuator == Range{-12, 12});
  CHECK(s.plant.value_or(Plant{}).delay == 50e-6);
  CHECK(s.gain == 1.3);
  CHECK(s.extra_delay == -20e-6);
  CHECK(s.max_overshoot == 20 * kRpm);
  CHECK(s.max_dip == 5);
  CHECK(s.max_settling_time == 0.2);
  REQUIRE(s.events.size() == 3);
  CHECK((s.events[0].what == Event::What::speed && s.events[0].at == 1 && s.events[0].over == 2));
  CHECK((s.events[1].what == Event::What::ripple && s.events[1].value == 2));
  CHECK((s.events[2].what == Event::What::load && s.events[2].value == 0.01));
}

TEST_CASE("an empty scenario changes nothing") {
  const Scenario s = parse_scenario("{}");
  CHECK((s.start == Start::steady && s.ripple == 1 && s.gain == 1 && s.seed == 1));
  CHECK((!s.speed && !s.plant && !s.actuator && s.events.empty()));
}

TEST_CASE("a ramp may end where the next begins, in spite of rounding") {
  const Scenario s = parse_scenario(
      R"({"events": [{"at": 0.1, "over": 0.2, "load": 1}, {"at": 0.3, "load": 0}]})");
  CHECK(s.events.at(0).at + s.events.at(0).over <= s.events.at(1).at);
}

TEST_CASE("a scenario that breaks a rule is refused") {
  check_refusals(
      [](const std::string& text) { parse_scenario(text); },
      {{R"({"speed": "0 rpm"})", "speed", "rest"},
       {R"({"event": []})", "event", "mean \"events\""},
       {R"({"events": [{"at": 1}]})", "events[0]", "one of speed, load, ripple and lost_counts"},
       {R"({"events": [{"at": 1, "load": 1, "speed": 1}]})", "events[0]", "moves 2"},
       {R"({"events": [{"at": -1, "load": 1}]})", "events[0].at", "at least 0"},
       {R"({"events": [{"at": 2, "load": 0}, {"at": 1, "over": 2, "load": 1}]})", "events[0]",
        "overlaps"},
       {R"({"events": [{"at": 1, "load": 0}, {"at": 1, "load": 1}]})", "events[1]", "overlaps"},
       {R"({"eccentricity": {"amplitude": 1}})", "eccentricity.amplitude", "at most 0.2"},
       {R"({"friction": "-1 mNm"})", "friction", "at least 0"},
       {R"({"seed": -1})", "seed", "out of range"},
       {R"({"gain": 0})", "gain", "out of range"}});
}

TEST_CASE("a scenario is held to the drive that it runs on") {
  const Spec by_input = load_spec(source_path("examples/pmsm.json"));
  const Spec by_torque = load_spec(source_path("examples/maxon_re35.json"));
  CHECK(parse_scenario(R"({"load": "2"})", &by_input).load == 2);
  CHECK(parse_scenario(R"({"load": "2 mNm"})", &by_torque).load == 0.002);
  check_refusals([&](const std::string& text) { parse_scenario(text, &by_input); },
                 {{R"({"load": "2 Nm"})", "load", "bare number"},
                  {R"({"extra_delay": "-1 ms"})", "extra_delay", "negative"}});
  check_refusals([&](const std::string& text) { parse_scenario(text, &by_torque); },
                 {{R"({"plant": {"num": 1, "den": [1, 1]}})", "plant", "column E"}});
}

}  // namespace
}  // namespace posctl::reading
