#include "methods/plant_file.hpp"

#include <cmath>
#include <nlohmann/json.hpp>

#include "io/optional_values.hpp"
#include "methods/plant_file.hpp"

namespace posctl {
namespace {

Json roots_json(const std::vector<Complex>& roots) {
  Json list = Json::array();
  for (const Complex& root : roots) {
    list.push_back(root.imag() == 0 ? Json(root.real())
                                    : Json{{"re", root.real()}, {"im", root.imag()}});
  }
  return list;
}

Json form_json(const TransferFunction& model) { return {{"num", model.num}, {"den", model.den}}; }

Json form_json(const ZeroPoleGain& model) {
  return {
      {"zeros", roots_json(model.zeros)}, {"poles", roots_json(model.poles)}, {"gain", model.gain}};
}

Json form_json(const StateSpace& model) {
  Json json = {{"A", model.A}, {"B", model.B}, {"C", model.C}};
  if (!model.E.empty()) json["E"] = model.E;
  return json;
}

Json form_json(const DcMotor& motor) {
  Json json;
  json["dc_motor"] = {{"resistance", motor.resistance},
                      {"inductance", motor.inductance},
                      {"torque_constant", motor.torque_constant},
                      {"back_emf_constant", motor.back_emf_constant},
                      {"inertia", motor.inertia},
                      {"damping", motor.damping},
                      {"load_inertia", motor.load_inertia},
                      {"gear_ratio", motor.gear_ratio}};
  return json;
}

Json range_json(const Range& range) { return Json::array({range.min, range.max}); }

Json disturbance_json(const Disturbance& disturbance) {
  constexpr const char* kEntries[] = {"input", "output", "torque"};
  Json harmonics = Json::array();
  for (const Harmonic& h : disturbance.harmonics) {
    harmonics.push_back({{"order", h.order}, {"amplitude", h.amplitude}, {"phase", h.phase}});
  }
  return {{"enters", kEntries[static_cast<int>(disturbance.enters)]}, {"harmonics", harmonics}};
}

Json sensor_json(const Sensor& sensor) {
  switch (sensor.kind) {
    case SensorKind::ideal:
      break;
    case SensorKind::edge_timing:
      return {{"kind", "edge_timing"},
              {"timer_rate", sensor.timer_rate},
              {"timer_bits", sensor.timer_bits}};
    case SensorKind::encoder:
      return {{"kind", "encoder"},
              {"counts_per_rev", sensor.counts_per_rev},
              {"wraps_at", sensor.wraps_at},
              {"filter_time", sensor.filter_time}};
  }
  return {{"kind", "ideal"}};
}

Json requirement_json(const Requirement& requirement) {
  Json json = Json::object();
  if (requirement.speed_range) json["speed_range"] = range_json(*requirement.speed_range);
  write_optional(json, "min_reduction_db", requirement.min_reduction_db);
  write_optional(json, "max_ripple_rms", requirement.max_ripple_rms);
  write_optional(json, "max_ripple_peak_to_peak", requirement.max_ripple_peak_to_peak);
  write_optional(json, "max_mean_error", requirement.max_mean_error);
  write_optional(json, "max_settling_periods", requirement.max_settling_periods);
  write_optional(json, "max_sensitivity", requirement.max_sensitivity);
  return json;
}

}  // namespace

Json to_json(const Spec& spec) {
  Json json = {{"name", spec.name}, {"description", spec.description}};
  json["plant"] = std::visit([](const auto& form) { return form_json(form); }, spec.plant.form);
  json["plant"]["delay"] = spec.plant.delay;
  json["speed"] = spec.speed;
  if (spec.speed_range) json["speed_range"] = range_json(*spec.speed_range);
  json["period"] = spec.period;
  if (spec.samples_per_period > 0) json["samples_per_period"] = spec.samples_per_period;
  json["disturbance"] = disturbance_json(spec.disturbance);
  json["sensor"] = sensor_json(spec.sensor);
  if (const auto& limits = spec.actuator) {
    if (std::isfinite(limits->min)) json["actuator"]["min"] = limits->min;
    if (std::isfinite(limits->max)) json["actuator"]["max"] = limits->max;
  }
  if (const auto& loop = spec.speed_loop) {
    json["speed_loop"] = {{"rate", loop->rate}, {"kp", loop->kp}, {"ki", loop->ki}};
  }
  json["uncertainty"] = {{"gain", spec.uncertainty.gain}, {"delay", spec.uncertainty.delay}};
  json["design"]["method"] = spec.method.name;
  std::visit([&](const auto& options) { write_options(json["design"], options); }, spec.design);
  json["requirements"] = Json::array();
  for (const Requirement& requirement : spec.requirements) {
    json["requirements"].push_back(requirement_json(requirement));
  }
  return json;
}

}  // namespace posctl
