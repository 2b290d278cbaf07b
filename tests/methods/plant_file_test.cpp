#include "methods/plant_file.hpp"

#include <filesystem>
#include <random>

#include "drive/scenario_reader.hpp"
#include "support/methods.hpp"
#include "support/reading.hpp"
#include "text/file.hpp"

namespace posctl::reading {
namespace {

/// A case with a JSON merge patch applied: null removes a key.
PlantFile patched(const char* name, const std::string& patch) {
  Json json = Json::parse(read_file(source_path("tests/cases/") + name, 1 << 20));
  json.merge_patch(Json::parse('{' + patch + '}'));
  return parse_spec(json.dump());
}

PlantFile hinf(const std::string& patch) { return patched("paper.json", patch); }
PlantFile scheduled(const std::string& patch) { return patched("scheduled_pmsm.json", patch); }
PlantFile harmonic(const std::string& patch) { return patched("harmonic_d5065.json", patch); }

/// The text of every plant file in the repository, in a fixed order.
std::vector<std::string> samples() {
  std::vector<std::string> texts;
  for (const char* folder : {"tests/cases", "tests/fuzz/seeds/spec", "examples"}) {
    for (const auto& entry : std::filesystem::directory_iterator(source_path(folder))) {
      const std::filesystem::path& path = entry.path();
      if (path.extension() != ".json") continue;
      const std::string text = read_file(path, 1 << 20);
      const Field root = parse_document(text, path, 1 << 20).root();
      if (root.optional("plant") && root.optional("speed") && !root.optional("events")) {
        texts.push_back(text);
      }
    }
  }
  for (const char* method : {"hinf", "scheduled", "harmonic"})
    texts.push_back(starter_file(method));
  std::sort(texts.begin(), texts.end());
  return texts;
}

TEST_CASE("a case is read into SI") {
  const PlantFile spec = harmonic(R"("samples_per_period": 25)");
  CHECK(spec.plant.delay == 125e-6);
  CHECK(spec.speed == 200 * kRpm);
  CHECK(spec.speed_range == Range{60 * kRpm, 3000 * kRpm});
  CHECK(spec.samples_per_period == 0);
  CHECK(spec.disturbance.harmonics.at(1).amplitude == 0.263);
  CHECK(spec.disturbance.harmonics.at(1).phase == 2.65);
  CHECK(spec.encoder().counts_per_rev == 8192);
  CHECK(spec.encoder().filter_time == 1e-3);
  CHECK(spec.speed_loop.value_or(SpeedLoop{}).rate == 8000);
  CHECK(spec.uncertainty.gain == 0.3);
  CHECK(options_of<HarmonicMethod>(spec).orders == Vector{7, 12, 14, 28, 36, 84});
  CHECK(spec.requirements.at(1).min_reduction_db == 18);
}

TEST_CASE("the canonical form spells the defaults out") {
  const PlantFile spec =
      parse_spec(R"({"plant": {"num": 2, "den": [1, 3]}, "speed": 100, "samples_per_period": 8})");
  CHECK(to_json(spec) == Json::parse(R"({
    "name": "", "description": "", "plant": {"num": [2], "den": [1, 3], "delay": 0},
    "speed": 100, "period": 6.283185307179586, "samples_per_period": 8,
    "disturbance": {"enters": "input", "harmonics": []}, "sensor": {"kind": "ideal"},
    "uncertainty": {"gain": 0, "delay": 0},
    "design": {"method": "hinf", "weight": {"num": [1], "den": [1]}, "tolerance": 0.01, "rho": 1},
    "requirements": []})"));
}

TEST_CASE("the canonical form keeps every option under its own key") {
  const auto check_kept = [](PlantFile (*read)(const std::string&), const std::string& patch) {
    const Json written = to_json(read(patch));
    const Json given = Json::parse('{' + patch + '}');
    for (const auto& part : given.items()) CHECK(written.at(part.key()) == part.value());
  };
  check_kept(hinf, R"("actuator": {"max": 3}, "uncertainty": {"gain": 0.1, "delay": 0.2},
    "sensor": {"kind": "edge_timing", "timer_rate": 1e6, "timer_bits": 16},
    "design": {"method": "hinf", "weight": {"num": [1, 2], "den": [3, 1]}, "tolerance": 0.5,
               "rho": 2, "settling_steps": 7},
    "requirements": [{"speed_range": [1, 2], "min_reduction_db": 3, "max_ripple_rms": 4,
                      "max_ripple_peak_to_peak": 5, "max_mean_error": 6,
                      "max_settling_periods": 7, "max_sensitivity": 8}])");
  check_kept(scheduled, R"("design": {"method": "scheduled", "learning_gain": 0.1, "kp": 7, "ki": 8,
    "feedback_sensitivity": 1.5, "taps": 9, "lead": 2, "filter_order": 3, "filter_depth": 0.2,
    "leak": 0.3, "reference_rate": 0.4, "nodes_per_octave": 5})");
  check_kept(harmonic, R"("speed_loop": {"rate": 1000, "kp": 2, "ki": 3},
    "sensor": {"kind": "encoder", "counts_per_rev": 1000, "wraps_at": 65536, "filter_time": 0.5},
    "design": {"method": "harmonic", "orders": [9, 2], "learning_gain": [0.1, 0.2],
               "max_frequency": 300, "hold_time": 0.4, "nodes_per_octave": 5})");
}

TEST_CASE("the keys of a real drive are kept, and held to each other") {
  const auto check_kept = [](PlantFile (*read)(const std::string&), const std::string& patch) {
    const Json written = to_json(read(patch)).flatten();
    const Json given = Json::parse('{' + patch + '}').flatten();
    for (const auto& value : given.items()) CHECK(written.at(value.key()) == value.value());
  };
  check_kept(harmonic, R"("load": -1, "friction": 2, "design": {"preload": true},
    "speed_loop": {"kd": 3, "position_gain": 4, "jitter": 0.5},
    "sensor": {"counts_per_rev": 464.64, "noise": 6, "pll_bandwidth": 7, "accuracy": 0.01,
               "error_orders": [1, 9.68],
               "error": {"harmonics": [{"order": 9.68, "amplitude": 0.01, "phase": 1}]}})");
  check_kept(scheduled, R"("samples_per_period": 8,
    "sensor": {"missing_edges": 1, "error": {"edges": [0, 0.1, 0, 0, 0, 0, -0.1, 0]}})");
  check_refusals(harmonic,
                 {{R"("friction": "3 mNm")", "friction", "bare number"},
                  {R"("sensor": {"average_time": 0.1, "pll_bandwidth": 9})", "sensor", "keep one"},
                  {R"("sensor": {"average_time": 256})", "sensor.average_time", "in seconds"},
                  {R"("sensor": {"accuracy": 0.5})", "sensor", "in rad"},
                  {R"("sensor": {"missing_edges": 1})", "sensor.missing_edges", "edge_timing"}});
  check_refusals(scheduled,
                 {{R"("sensor": {"error": {"edges": [0, 0]}})", "sensor.error", "one for each"},
                  {R"("sensor": {"accuracy": 0.5})", "sensor", "could swap"},
                  {R"("samples_per_period": 8, "sensor": {"missing_edges": 2})",
                   "sensor.missing_edges", "12 places"}});
}

TEST_CASE("the canonical form of every sample reads back the same") {
  const std::vector<std::string> texts = samples();
  CHECK(texts.size() >= 25);
  for (const std::string& text : texts) {
    const std::string once = canonical(parse_spec(text));
    CHECK(canonical(parse_spec(once)) == once);
  }
}

TEST_CASE("a file as people type it gives the clean file's result") {
  const PlantFile clean = hinf(R"("name": null, "description": null, "plant": {"delay": 0.000125},
    "speed": "1500 rpm", "disturbance": null, "requirements": [{"min_reduction_db": 20}])");
  const PlantFile typed = parse_spec(
      "// bench 3\r\n{\"$schema\": \"x\", \"Plant\": {\"NUM\": \"1.058\", \"Den\": [.03894, "
      "1,],\r\n"
      "\"delay\": \"125 \xB5s\"}, \"SPEED\": \"1.5kRPM\", \"period\": \"1800\xB0\",\r\n"
      "\"samplesPerPeriod\": \"25\", \"sensor\": null, \"requirements\": {\"min_reduction_dB\": "
      "\"20 dB\"},\r\n\"design\": {\"method\": \"HINF\", \"settling-steps\": 10.0},}\r\n");
  CHECK(canonical(typed) == canonical(clean));
}

TEST_CASE("a value that breaks a rule is refused where it stands") {
  check_refusals(
      hinf,
      {{R"("speed": null)", "speed", "missing"},
       {R"("speed": "1,500 rpm")", "speed", "ambiguous"},
       {R"("speed": 0)", "speed", "out of range"},
       {R"("peroid": 1)", "peroid", "did you mean \"period\""},
       {R"("format": "posctl.controller")", "format", "not a plant file"},
       {R"("speed_range": [100, "3000 rpm"])", "speed_range", "both ends a unit"},
       {R"("speed_range": [2, 1])", "speed_range", "backwards"},
       {R"("speed_range": [1, 1001])", "speed_range", "the limit is 1000"},
       {R"("speed_range": [1])", "speed_range", "lowest and the highest"},
       {R"("samples_per_period": 65537)", "samples_per_period", "from 2 to 65536"},
       {R"("disturbance": {"enters": "torque"})", "disturbance.enters", "column E"},
       {R"("disturbance": {"enters": "ouput"})", "disturbance.enters", "mean \"output\""},
       {R"("disturbance": {"harmonics": {"order": 0.5, "amplitude": 1}})",
        "disturbance.harmonics.order", "whole number"},
       {R"("disturbance": {"harmonics": [{"order": 1, "amplitude": "5 mNm"}]})",
        "disturbance.harmonics[0].amplitude", "is a torque"},
       {R"("sensor": {"timer_rate": "1 MHz"})", "sensor.timer_rate", "edge_timing"},
       {R"("actuator": {"min": 1, "max": 1})", "actuator", "less than max"},
       {R"("actuator": {"max": "24 V"})", "actuator.max", "bare number"},
       {R"("uncertainty": {"gain": 30})", "uncertainty.gain", "30 %"},
       {R"("design": {"weight": {"den": [0]}})", "design.weight.den", "zero"},
       {R"("design": {"rho": -1})", "design.rho", "at least 0"},
       {R"("requirements": [{"speed_range": [1, 2]}])", "requirements[0]", "no limit"},
       {R"("speed_range": [1, 2], "requirements": {"speed_range": [3, 4], "max_sensitivity": 2})",
        "requirements.speed_range", "never be checked"}});
}

TEST_CASE("each method refuses what it cannot use, and asks for what it needs") {
  check_refusals(hinf,
                 {{R"("samples_per_period": null)", "samples_per_period", "hinf needs it"},
                  {R"("speed_loop": {"rate": 1, "kp": 1, "ki": 1})", "speed_loop", "cannot use"},
                  {R"("sensor": {"kind": "encoder", "counts_per_rev": 8})", "sensor", "cannot use"},
                  {R"("design": {"orders": [1]})", "design.orders", "hinf has no such option"},
                  {R"("design": "scheduled")", "design", R"({"method": "scheduled"})"}});
  check_refusals(scheduled,
                 {{R"("samples_per_period": 7)", "samples_per_period", "from 8"},
                  {R"("design": {"kp": 1})", "design.kp", "give both"},
                  {R"("design": {"taps": 4, "lead": 4})", "design.lead", "0 to 3"},
                  {R"("design": {"learning_gain": 0})", "design.learning_gain", "above 0"},
                  {R"("design": {"leak": 1})", "design.leak", "below 1"}});
  check_refusals(harmonic, {{R"("speed_loop": null)", "design", "speed_loop is missing"},
                            {R"("sensor": null)", "design", "encoder"},
                            {R"("disturbance": null)", "design", "no order"},

                            {R"("period": "200000 rev")", "sensor.counts_per_rev", "the limit"},
                            {R"("design": {"orders": [7, 7]})", "design.orders[1]", "twice"},
                            {R"("design": {"learning_gain": [0.1, 0.2]})", "design.learning_gain",
                             "6 orders"}});
  const PlantFile one_gain = harmonic(R"("design": {"learning_gain": 0.25})");
  CHECK(options_of<HarmonicMethod>(one_gain).learning_gain == Vector(6, 0.25));
}

// To bring them up to date, run this test with POSCTL_UPDATE_SCHEMAS=1.
TEST_CASE("the schemas of the input files are those that their keys give") {
  for (const auto& [name, text] :
       {std::pair("plant", plant_schema()), {"scenario", scenario_schema()}}) {
    const std::string path = source_path("schemas/") + name + ".schema.json";
    if (std::getenv("POSCTL_UPDATE_SCHEMAS") != nullptr) write_file(path, text);
    CAPTURE(path);
    CHECK((read_file(path, 1 << 20) == text));
  }
}

TEST_CASE("each starter is for its method") {
  for (const std::string method : {"hinf", "scheduled", "harmonic"}) {
    CHECK(parse_spec(starter_file(method)).method.name == method);
  }
  check_error(error_of([] { starter_file("schedule"); }), "--method", "mean \"scheduled\"");
}

TEST_CASE("a mutated file is refused with a line and a remedy, or reads back the same") {
  const std::vector<std::string> texts = samples();
  const char* const pieces[] = {"",  "0", "-",  "9",    "e99",  "e-99", ",", ".",    "[",
                                "]", "{", "\"", "null", "\\u0", "/*",   " ", "\xB5", "\r"};
  std::mt19937 random(1);
  int accepted = 0;
  constexpr int kRuns = 3000;
  for (int run = 0; run < kRuns; ++run) {
    std::string text = texts[random() % texts.size()];
    for (int edits = 1 + run % 3; edits > 0; --edits) {
      const std::size_t at = random() % text.size();
      const std::size_t removed = random() % 3;
      text.replace(at, removed, pieces[random() % std::size(pieces)]);
    }
    INFO(text);
    std::string once;
    try {
      once = canonical(parse_spec(text));
    } catch (const Error& error) {
      CHECK((error.kind == Error::Kind::input && error.line > 0 && !error.remedy.empty()));
      continue;
    }
    ++accepted;
    CHECK(canonical(parse_spec(once)) == once);
  }
  CHECK(accepted > kRuns / 50);
  CHECK(accepted < kRuns / 2);
}

}  // namespace
}  // namespace posctl::reading
