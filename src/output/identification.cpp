#include "output/identification.hpp"

#include <fmt/ranges.h>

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
  json["per_input"] = measured_json(drive.per_input);
  for (const Range& load : drive.loads)
    json["loads"].push_back({{"min", load.min}, {"max", load.max}});
  if (drive.travel) json["travel"] = to_json(*drive.travel);
  if (const std::optional<MeasuredLoop>& loop = drive.loop) {
    json["speed_loop"] = {{"rate", loop->gains.rate},
                          {"kp", loop->gains.kp},
                          {"ki", loop->gains.ki},
                          {"kd", loop->gains.kd},
                          {"position_gain", loop->gains.position_gain},
                          {"filter_time", loop->filter_time},
                          {"average_time", loop->average_time},
                          {"pll_bandwidth", loop->pll_bandwidth},
                          {"explained", loop->explained}};
  }
  json["noise"] = drive.noise;
  json["outliers"] = drive.outliers;
  json["unsettled"] = findings_json(drive.unsettled);
}

void add_sensor(Json& json, const SensorFit& sensor) {
  json["reference"] = {{"kind", sensor.spin ? "spin" : "column"},
                       {"before", sensor.before},
                       {"after", sensor.after}};
  json["highest_order"] = sensor.highest_order;
  json["sensor_error"] = measured_json(sensor.error);
  if (sensor.travel) json["travel"] = to_json(*sensor.travel);
  json["unsettled"] = findings_json(sensor.unsettled);
}

std::string degrees(double angle) { return figure(angle * 180 / kPi, 3) + " deg"; }

std::string travel_text(const Range& travel) {
  return fmt::format("{} to {}", figure(travel.min * 180 / kPi, 3), degrees(travel.max));
}

std::string orders_text(const std::vector<MeasuredOrder>& orders, bool series) {
  if (orders.empty()) return "none shows";
  if (!series) return fmt::format("{} order{}", orders.size(), orders.size() > 1 ? "s" : "");
  return fmt::format("a function of angle, in {} terms", orders.size());
}

std::string load_text(const Identification& drive) {
  if (drive.loads.empty()) return drive.load ? plus_minus(*drive.load) : "none shows";
  // To a hundredth of the largest, as each has its own error.
  const Measured all = drive.load.value_or(Measured{});
  const double unit = std::pow(10, std::floor(std::log10(std::abs(all.value) + all.interval)) - 2);
  const auto shown = [&](double load) { return figure(std::round(load / unit) * unit + 0.0); };
  std::vector<std::string> each;
  each.reserve(drive.loads.size());
  for (const auto& [least, most] : drive.loads)
    each.push_back(shown(least) + (shown(least) == shown(most) ? "" : " to " + shown(most)));
  if (each.size() == 1) return "moves, from " + each.front();
  return fmt::format("in each log: {}", fmt::join(each, "; "));
}

std::string loop_text(const MeasuredLoop& loop) {
  const SpeedLoop& gains = loop.gains;
  std::string text = fmt::format("kp {}, ki {}", figure(gains.kp, 3), figure(gains.ki, 3));
  if (gains.kd != 0) text += ", kd " + figure(gains.kd, 3);
  if (gains.position_gain != 0) text += ", position gain " + figure(gains.position_gain, 3);
  text += fmt::format(" at {} Hz", figure(gains.rate, 3));
  if (loop.filter_time > 0) text += ", with a speed filter of " + seconds(loop.filter_time);
  if (loop.average_time > 0) text += ", on a mean speed over " + seconds(loop.average_time);
  if (loop.pll_bandwidth > 0)
    text += fmt::format(", with a tracking loop of {} rad/s", figure(loop.pll_bandwidth, 3));
  return text;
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
  lines.push_back({"load", load_text(drive)});
  lines.push_back({"uncertainty", fmt::format("gain ±{} %, dead time ±{} ms, in these logs",
                                              figure(100 * drive.gain_uncertainty, 2),
                                              figure(1e3 * drive.delay_uncertainty, 2))});
  const bool series = drive.travel.has_value();
  if (drive.travel) lines.push_back({"travel", travel_text(*drive.travel)});
  if (drive.highest_order > 0) {
    lines.push_back(
        {"ripple", fmt::format("{}; searched up to order {}", orders_text(drive.ripple, series),
                               drive.highest_order)});
  }
  if (!drive.per_input.empty() || (drive.highest_order > 0 && !drive.loads.empty()))
    lines.push_back({"ripple per input", orders_text(drive.per_input, series)});
  if (drive.separates) lines.push_back({"sensor's error", orders_text(drive.sensor_error, series)});
  if (drive.loop) lines.push_back({"your loop", loop_text(*drive.loop)});
  if (drive.outliers > 0)
    lines.push_back(
        {"outliers", fmt::format("{} rows far off the model count for less", drive.outliers)});
  return lines;
}

std::vector<Fact> identification_facts(const SensorFit& sensor) {
  std::vector<Fact> lines{
      {"reference",
       sensor.spin ? "the shaft's own steady motion, at " + rpm(*sensor.spin) : "the logged one"}};
  if (sensor.travel) lines.push_back({"travel", travel_text(*sensor.travel)});
  lines.push_back(
      {"sensor's error",
       fmt::format("{}; searched up to order {}",
                   orders_text(sensor.error, sensor.travel.has_value()), sensor.highest_order)});
  if (!sensor.spin) {
    lines.push_back(
        {"off the reference", fmt::format("{} RMS, and {} once corrected", degrees(sensor.before),
                                          degrees(sensor.after))});
  }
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

std::vector<Finding> all_warnings(const Measurements& measured, std::span<const Log> logs) {
  std::vector<Finding> all;
  for (const Log& log : logs)
    for (const std::string& warning : log.warnings) all.push_back({"reading", warning, ""});
  if (measured.table)
    for (const std::string& note : measured.table->notes) all.push_back({"table", note, ""});
  const auto add = [&](const std::vector<Finding>& more) {
    all.insert(all.end(), more.begin(), more.end());
  };
  if (measured.drive) add(measured.drive->warnings);
  if (measured.sensor) add(measured.sensor->warnings);
  return all;
}

std::string identification_json(const Measurements& measured, std::span<const Log> logs,
                                const std::string& spec, const std::vector<std::string>& notes,
                                const std::vector<std::string>& written) {
  Json json = new_document("identification");
  if (measured.drive) add_drive(json, *measured.drive);
  if (measured.sensor) add_sensor(json, *measured.sensor);
  json["warnings"] = findings_json(all_warnings(measured, logs));
  if (measured.table) {
    json["table"] = {{"entries", measured.table->entries},
                     {"orders", measured.table->ripple.size()},
                     {"share", measured.table->share}};
  }
  json["logs"] = Json::array();
  for (const Log& log : logs) json["logs"].push_back(log_json(log));
  json["notes"] = notes;
  json["files"] = written;
  json["spec"] = Json::parse(spec);
  return dump(json);
}

}  // namespace posctl
