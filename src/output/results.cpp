#include "output/results.hpp"

#include <nlohmann/json.hpp>

#include "codegen/c_text.hpp"
#include "core/embedded.hpp"
#include "methods/controller_file.hpp"
#include "text/document.hpp"

namespace posctl {
namespace {

Json roots_json(const std::vector<Complex>& roots) {
  Json list = Json::array();
  for (const Complex root : roots) list.push_back(to_json(root));
  return list;
}

Json look_up_json(const LookUp& table) {
  return {{"size", table.entries.size()}, {"bits", table.bits},
          {"unit", table.unit},           {"peak", table.peak},
          {"max_error", table.max_error}, {"relative_error", table.relative_error}};
}

void write_margins(Json& json, const Margins& margins) {
  json["gain_margin"] = finite_or_null(margins.gain.max);
  json["gain_margin_down"] = margins.gain.min;
  json["delay_margin"] = finite_or_null(margins.delay);
}

Json review_json(std::string_view kind, const Controller& controller, const Review& review) {
  Json json = new_document(kind);
  json["passed"] = review.nominal.stable && review.instabilities.empty();
  json["name"] = controller.spec.name;
  json["method"] = controller.spec.method.name;
  json["speed"] = controller.spec.speed;
  controller.law->write_figures(json);
  json["convergence_per_period"] = review.nominal.convergence;
  if (!review.nominal.stable) return json;
  json["stable_speeds"] = {{"min", review.stable.range.min},
                           {"max", review.stable.range.max},
                           {"bounded_below", review.stable.bounded_below},
                           {"bounded_above", review.stable.bounded_above}};
  write_margins(json, review.margins);
  json["peak_sensitivity"] = finite_or_null(review.nominal.peak_sensitivity);
  json["peak_sensitivity_in_range"] = finite_or_null(review.worst.value);
  json["peak_sensitivity_without_learning"] = finite_or_null(review.frozen_sensitivity);
  return json;
}

}  // namespace

std::string error_json(const Error& error) {
  Json json = new_document("error");
  json["passed"] = false;
  Json& details = json["error"] = {{"code", error.code},
                                   {"exit_code", static_cast<int>(error.kind)},
                                   {"message", error.what()},
                                   {"remedy", error.remedy}};
  if (!error.file.empty()) details["file"] = error.file;
  if (error.line > 0) details["line"] = error.line;
  if (!error.field.empty()) details["field"] = error.field;
  return dump(json);
}

std::string files_json(const std::vector<std::string>& paths) {
  Json json = new_document("files");
  json["files"] = paths;
  return dump(json);
}

std::string transform_json(const Drive& drive, double speed) {
  const StateSpace model = to_position_domain(state_space(drive.spec().plant), speed);
  const ZeroPoleGain factored = to_position_domain(drive.model(), speed);
  Json json = new_document("transform");
  json.update({{"speed", speed}, {"A", model.A}, {"B", model.B}, {"C", model.C}});
  if (!model.E.empty()) json["E"] = model.E;
  json.update({{"delay", drive.spec().plant.delay * speed},
               {"zeros", roots_json(factored.zeros)},
               {"poles", roots_json(factored.poles)},
               {"gain", factored.gain}});
  return dump(json);
}

std::string discretize_json(const Drive& drive, double speed, const PulseTransfer& plant) {
  Json json = new_document("discretize");
  json.update({{"speed", speed},
               {"sample_angle", drive.step(speed) * speed},
               {"sample_time", drive.step(speed)},
               {"N", narrow(plant.numerator())},
               {"D", narrow(plant.denominator())},
               {"gain", plant.gain},
               {"delay_samples", plant.delay},
               {"zeros", roots_json(plant.zeros)},
               {"poles", roots_json(plant.poles)}});
  return dump(json);
}

std::string design_json(const Design& design, const Review& review, const std::string& path) {
  Json json = review_json("design", design.controller, review);
  json["warnings"] = design.warnings;
  json["file"] = path;
  return dump(json);
}

std::string analysis_json(const Controller& controller, const Review& review,
                          const std::vector<SpeedReview>& speeds,
                          const std::vector<SettlingCurve::Point>& costs) {
  Json json = review_json("analysis", controller, review);
  json["unstable"] = json["speeds"] = Json::array();
  for (const auto& [corner, range] : review.instabilities) {
    json["unstable"].push_back(
        {{"speed_range", to_json(range)}, {"gain", corner.gain}, {"extra_delay", corner.delay}});
  }
  for (const auto& [figures, margins] : speeds) {
    Json row{{"speed", figures.speed},
             {"stable", figures.stable},
             {"stable_at_corners", figures.stable_at_corners},
             {"convergence_per_period", figures.convergence},
             {"peak_sensitivity", finite_or_null(figures.peak_sensitivity)}};
    if (margins) write_margins(row, *margins);
    json["speeds"].push_back(row);
  }
  for (const auto& cost : costs) {
    json["J1_curve"].push_back({{"settling_steps", cost.settling_steps}, {"J1", cost.J1}});
  }
  return dump(json);
}

std::string coefficients_json(const Controller& controller, const CodegenOptions& options) {
  const auto number = [&](double value, RuntimeData::Type type) {
    c_literal(value, type, options.precision);  // refuses what does not fit
    if (type != RuntimeData::Type::real) return Json(static_cast<std::int64_t>(value));
    return Json(options.precision == Precision::single ? static_cast<float>(value) : value);
  };
  Json json = new_document("coefficients");
  json.update({{"generator", "posctl " + std::string(version())},
               {"input_hash", options.input_hash},
               {"name", options.name},
               {"method", controller.spec.method.name},
               {"precision", c_type(options.precision)}});
  const RuntimeData data = runtime_data(controller);
  for (const auto& constant : data.constants)
    json["constants"][constant.name] = number(constant.value, constant.type);
  for (const auto& field : data.fields) {
    if (field.form == RuntimeData::Form::scalar && field.type != RuntimeData::Type::flag)
      json["constants"][field.macro()] = number(field.value, field.type);
  }
  for (const auto& table : data.tables) {
    Json& values = json["tables"][table.name] = Json::array();
    for (const double value : table.values) values.push_back(number(value, table.type));
  }
  if (controller.spec.preload && controller.spec.method.by_angle()) {  // Scripts may read these.
    for (const auto& [length, table] :
         {std::pair{"MEASURED_WIDTHS", "measured_widths"}, {"MEASURED_CELLS", "measured_ripple"}})
      json["constants"][length] = json["tables"].value(table, Json::array()).size();
  }
  // The difference equations, where the method has them.
  Json law = Json::object();
  controller.law->write_coefficients(law);
  for (const char* key : {"C1", "C2"}) {
    if (law.contains(key)) json[key] = law[key];
  }
  return dump(json);
}

std::string codegen_json(const Generated& generated, const CodegenOptions& options,
                         const std::optional<Tables>& tables, const std::vector<std::string>& paths,
                         const std::vector<std::string>& stale) {
  Json json = new_document("codegen");
  json.update({{"passed", stale.empty()},
               {"name", options.name},
               {"precision", c_type(options.precision)},
               {"files", paths},
               {"stale", stale},
               {"ram_bytes", generated.state_bytes},
               {"table_bytes", generated.table_bytes},
               {"warnings", generated.warnings}});
  if (tables && tables->input) {
    Json& input = json["input_table"] = look_up_json(*tables->input);
    input["good_speed"] = finite_or_null(tables->good_speed);
    input["helpful_speed"] = finite_or_null(tables->helpful_speed);
  }
  if (tables && tables->per_input) json["per_input_table"] = look_up_json(*tables->per_input);
  if (tables && tables->error) json["error_table"] = look_up_json(*tables->error);
  return dump(json);
}

}  // namespace posctl
