#include <nlohmann/json.hpp>

#include "output/results.hpp"
#include "text/document.hpp"

namespace posctl {
namespace {

Json run_json(const RunResult& run) {
  Json json{{"outcome", name(run.outcome)}};
  if (const std::optional<SteadyFigures>& steady = run.steady) {
    json["ripple_rms"] = steady->ripple_rms;
    json["ripple_peak_to_peak"] = steady->ripple_peak_to_peak;
    write_optional(json, "reduction_db", steady->reduction_db);
    write_optional(json, "reduction_vs_feedback_db", steady->reduction_vs_feedback_db);
    json["settling_periods"] = steady->settling_periods;
    json["ripple_at_samples"] = steady->ripple_at_samples;
    json["mean_error"] = steady->mean_error;
    json["input_min"] = steady->input.min;
    json["input_max"] = steady->input.max;
    if (const std::optional<MoveFigures>& moves = steady->moves)
      json["moves"] = {{"position_error_rms", moves->position_error_rms},
                       {"input_rms", moves->input_rms}};
    json["orders"] = Json::array();
    for (const auto& [order, amplitude] : steady->orders)
      json["orders"].push_back({{"order", whole_or_real(order)}, {"amplitude", amplitude}});
  }
  for (const TransientFigures& figures : run.transients) {
    Json event{{"what", name(figures.event.what)}, {"at", figures.event.at},
               {"over", figures.event.over},       {"value", figures.event.value},
               {"overshoot", figures.overshoot},   {"dip", figures.dip}};
    write_optional(event, "settling_time", figures.settling_time);
    write_optional(event, "ripple_during", figures.ripple_during);
    write_optional(event, "ripple_after", figures.ripple_after);
    json["events"].push_back(event);
  }
  if (run.faulted) json["fault"] = true;
  json["periods"] = run.periods;
  json["samples"] = run.samples;
  return json;
}

Json check_json(const Check& check) {
  Json json{{"name", check.name}, {"passed", check.passed}};
  write_optional(json, "value", check.value);
  write_optional(json, "limit", check.limit);
  write_optional(json, "margin", check.margin);
  if (!check.note.empty()) json["note"] = check.note;
  return json;
}

}  // namespace

std::string simulation_json(const Controller& controller, Precision precision,
                            const std::vector<Comparison>& comparisons) {
  Json json = new_document("simulation");
  json["passed"] = std::ranges::all_of(comparisons, &Comparison::passed);
  json["name"] = controller.spec.name;
  json["method"] = controller.spec.method.name;
  json["precision"] = c_type(precision);
  if (const auto& made = comparisons.front().calibration) {
    json["calibration"] = {{"succeeded", made->succeeded},
                           {"seconds", made->seconds},
                           {"error_rms", made->error_rms},
                           {"residual_rms", made->residual_rms}};
  }
  for (const Comparison& comparison : comparisons) {
    Json entry{{"speed", comparison.speed}};
    for (const RunResult& run : comparison.runs)
      entry["controllers"][name(run.contender)] = run_json(run);
    for (const Check& check : comparison.checks) entry["checks"].push_back(check_json(check));
    json["runs"].push_back(entry);
  }
  return dump(json);
}

}  // namespace posctl
