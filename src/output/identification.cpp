#include "output/identification.hpp"

#include <algorithm>
#include <nlohmann/json.hpp>

#include "core/text.hpp"
#include "output/spectrum_files.hpp"
#include "text/document.hpp"

namespace posctl {
namespace {

/// To the digit that the interval leaves: "180.03 ± 0.19".
std::string plus_minus(const Measured& x, double unit = 1) {
  const double ratio = x.interval > 0 ? std::abs(x.value) / x.interval : 1e9;
  const int digits = static_cast<int>(std::clamp(std::ceil(std::log10(ratio + 1)) + 1, 2.0, 5.0));
  return figure(x.value * unit, digits) + " ± " + figure(x.interval * unit, 2);
}

std::string duration(const Measured& x) {
  return x.value < 1 ? plus_minus(x, 1e3) + " ms" : plus_minus(x) + " s";
}

Json measured_json(const Measured& x) { return {{"value", x.value}, {"interval", x.interval}}; }

Json measured_json(const std::vector<MeasuredOrder>& orders) {
  Json list = Json::array();
  for (const MeasuredOrder& one : orders) {
    list.push_back({{"order", whole_or_real(one.order)},
                    {"amplitude", one.amplitude.value},
                    {"amplitude_interval", one.amplitude.interval},
                    {"phase", one.phase.value},
                    {"phase_interval", one.phase.interval}});
  }
  return list;
}

Json findings_json(const std::vector<Identification::Finding>& findings) {
  Json list = Json::array();
  for (const Identification::Finding& one : findings)
    list.push_back({{"code", one.code}, {"message", one.message}, {"remedy", one.remedy}});
  return list;
}

Json parameters_json(const Identification& drive) {
  Json json = Json::object();
  const auto add = [&](const char* key, const std::optional<Measured>& x) {
    if (x) json[key] = measured_json(*x);
  };
  add("acceleration", drive.acceleration);
  add("gain", drive.gain);
  add("time_constant", drive.time_constant);
  add("lag", drive.lag);
  add("delay", drive.delay);
  if (drive.resonance) {
    add("resonance_frequency", drive.resonance->frequency);
    add("damping_ratio", drive.resonance->damping_ratio);
  }
  add("friction", drive.friction);
  add("load", drive.load);
  return json;
}

void add_drive(Json& json, const Identification& drive) {
  json["fit"] = drive.replay.fit;
  json["fitted"] = drive.fits_angle ? "angle" : "speed";
  json["form"] = drive.form;
  json["model"] = {
      {"num", drive.model.num}, {"den", drive.model.den}, {"delay", drive.delay.value}};
  json["friction"] = drive.friction.value_or(Measured{}).value;
  json["load"] = drive.load.value_or(Measured{}).value;
  json["parameters"] = parameters_json(drive);
  json["uncertainty"] = {{"gain", drive.gain_uncertainty}, {"delay", drive.delay_uncertainty}};
  json["highest_order"] = drive.highest_order;
  json["separates_sensor_error"] = drive.separates;
  json["ripple"] = measured_json(drive.ripple);
  json["sensor_error"] = measured_json(drive.sensor_error);
  json["noise"] = drive.noise;
  json["outliers"] = drive.outliers;
  json["unsettled"] = findings_json(drive.unsettled);
  json["warnings"] = findings_json(drive.warnings);
}

}  // namespace

std::vector<Fact> identification_facts(const Identification& drive) {
  std::vector<Fact> lines{{"model", drive.form},
                          {"fit", fmt::format("{} % of the speed's variation, from the logged {}",
                                              figure(100 * drive.replay.fit, 3),
                                              drive.fits_angle ? "angle" : "speed")}};
  if (drive.gain) lines.push_back({"gain", plus_minus(*drive.gain) + " rad/s for a unit of input"});
  if (drive.time_constant) lines.push_back({"time constant", duration(*drive.time_constant)});
  if (drive.time_constant || !drive.gain)
    lines.push_back(
        {"acceleration", plus_minus(drive.acceleration) + " rad/s² for a unit of input"});
  if (drive.lag) lines.push_back({"torque's lag", duration(*drive.lag)});
  if (drive.resonance) {
    lines.push_back({"resonance", fmt::format("{} Hz, with a damping ratio of {}",
                                              plus_minus(drive.resonance->frequency),
                                              plus_minus(drive.resonance->damping_ratio))});
  }
  lines.push_back({"dead time", duration(drive.delay)});
  lines.push_back({"friction", drive.friction ? plus_minus(*drive.friction) : "none shows"});
  lines.push_back({"load", drive.load ? plus_minus(*drive.load) : "none shows"});
  lines.push_back({"uncertainty", fmt::format("gain ±{} %, dead time ±{} ms",
                                              figure(100 * drive.gain_uncertainty, 2),
                                              figure(1e3 * drive.delay_uncertainty, 2))});
  if (drive.highest_order > 0) {
    const auto found = [](const auto& orders) {
      return orders.empty()
                 ? "no order shows"
                 : fmt::format("{} order{}", orders.size(), orders.size() > 1 ? "s" : "");
    };
    lines.push_back({"ripple", fmt::format("{}; searched up to order {}", found(drive.ripple),
                                           drive.highest_order)});
    if (drive.separates) lines.push_back({"sensor's error", found(drive.sensor_error)});
  }
  if (drive.outliers > 0)
    lines.push_back(
        {"outliers", fmt::format("{} rows far off the model are not used", drive.outliers)});
  return lines;
}

std::vector<std::vector<std::string>> order_rows(const std::vector<MeasuredOrder>& orders,
                                                 double unit) {
  std::vector<std::vector<std::string>> rows;
  rows.reserve(orders.size());
  for (const MeasuredOrder& one : orders) {
    rows.push_back({figure(one.order, 5), plus_minus(one.amplitude, unit),
                    fmt::format("{:.1f} ± {:.1f}", one.phase.value * 180 / kPi,
                                std::ceil(one.phase.interval * 1800 / kPi) / 10)});
  }
  return rows;
}

std::string identification_json(const Measurements& measured, std::span<const Log> logs,
                                const PlantFile& spec, const std::vector<std::string>& notes,
                                const std::vector<std::string>& written) {
  Json json = new_document("identification");
  if (measured.drive) add_drive(json, *measured.drive);
  if (measured.table) {
    json["table"] = {{"entries", measured.table->entries},
                     {"orders", measured.table->ripple.size()},
                     {"share", measured.table->share}};
  }
  json["logs"] = Json::array();
  for (const Log& log : logs) json["logs"].push_back(log_json(log));
  json["notes"] = notes;
  json["files"] = written;
  json["spec"] = to_json(spec);
  return dump(json);
}

}  // namespace posctl
