#include "output/tuning.hpp"

#include <array>
#include <nlohmann/json.hpp>

#include "core/text.hpp"
#include "text/document.hpp"
#include "text/markup.hpp"

namespace posctl {
namespace {

double peak_of(const Vector& table) {
  double peak = 0;
  for (const double value : table) peak = std::max(peak, std::abs(value));
  return peak;
}

std::string round_rpm(double speed) { return figure(speed / kRpm, 3) + " rpm"; }

Json map_json(const tune::MapContents& map) {
  const auto table = [](const Vector& values) {
    return Json{{"entries", values.size()}, {"peak", peak_of(values)}};
  };
  return {{"id", map.id},
          {"bytes", map.bytes},
          {"ripple", table(map.ripple)},
          {"per_input", table(map.per_input)},
          {"sensor_error", table(map.error)},
          {"lead", map.lead},
          {"lag", map.lag},
          {"fade", to_json(map.fade)}};
}

Json proof_json(const tune::Proof& proof) {
  Json json{{"speed", proof.speed},
            {"off", proof.off},
            {"on", proof.on},
            {"reduction_db", proof.decibels()}};
  write_optional(json, "earlier", proof.earlier);
  return json;
}

Json motor_json(const Identification& drive) {
  Json json{{"acceleration", drive.acceleration.value},
            {"friction", drive.friction.value_or(Measured{}).value},
            {"delay", drive.delay.value},
            {"lag", drive.lag.value_or(Measured{}).value},
            {"fit", drive.replay.fit}};
  if (drive.time_constant) json["time_constant"] = drive.time_constant->value;
  return json;
}

}  // namespace

std::string intention_text(const Tuned& tuned) {
  const tune::Limits& limits = tuned.limits;
  const std::string where =
      limits.travel ? fmt::format("to and fro between {} and {} deg from where it stands",
                                  figure(limits.travel->min * 180 / kPi, 3),
                                  figure(limits.travel->max * 180 / kPi, 3))
                    : "through many turns both ways. If it has end stops, give --travel";
  return fmt::format(
      "For about a minute, this shakes the motor on {} and turns it\n{}.\n"
      "It stays below {}, and an input of {} ({} % of full scale). Ctrl-C stops it.",
      printable(tuned.port), where, round_rpm(limits.max_speed),
      figure(limits.max_input * tuned.board.full_scale, 3), figure(100 * limits.max_input, 3));
}

std::vector<Fact> motor_facts(const Tuned& tuned) {
  const tune::Tuning& tuning = tuned.tuning;
  std::vector<Fact> facts{
      {"board", fmt::format("{} counts in a turn, a full scale of {}, room for a map of {} bytes",
                            tuned.board.counts_per_rev, figure(tuned.board.full_scale),
                            tuned.board.map_room)}};
  if (tuning.setup.tick > 0)
    facts.push_back({"loop rate", figure(1 / tuning.setup.tick, 3) + " Hz"});
  if (tuning.direction < 0) {
    facts.push_back({"direction",
                     "the count falls for a positive input, so angles here are minus "
                     "the count's"});
  }
  if (const std::optional<Identification>& drive = tuning.drive) {
    facts.push_back(
        {"acceleration", figure(drive->acceleration.value, 3) + " rad/s^2 for a unit of input"});
    facts.push_back({"friction", figure(drive->friction.value_or(Measured{}).value, 2)});
    facts.push_back({"delay", fmt::format("{} ms of dead time, {} ms of lag",
                                          figure(1e3 * drive->delay.value, 2),
                                          figure(1e3 * drive->lag.value_or(Measured{}).value, 2))});
  }
  if (!tuning.proofs.empty()) {
    facts.push_back(
        {"PI gains", fmt::format("kp {} per rad/s, ki {} per rad, with a speed filter "
                                 "of {} ms",
                                 figure(tuning.gains.kp, 2), figure(tuning.gains.ki, 2),
                                 figure(1e3 * tune::filter_time(tuning.gains.filter), 2))});
  }
  return facts;
}

std::vector<Fact> map_facts(const tune::MapContents& map) {
  std::vector<Fact> facts;
  const auto add = [&](const char* label, const Vector& table, double unit, const char* unit_name) {
    if (table.empty()) return;
    facts.push_back(
        {label, fmt::format("up to {}{}, in {} entries", figure(unit * peak_of(table), 3),
                            unit_name, table.size())});
  };
  add("cogging", map.ripple, 1, "");
  add("per input", map.per_input, 100, " % of the demand");
  add("sensor error", map.error, 180 / kPi, " deg");
  if (!map.ripple.empty() || !map.per_input.empty()) {
    facts.push_back({"speeds", fmt::format("in full from rest to {}, fading out by {}",
                                           round_rpm(map.fade.min), round_rpm(map.fade.max))});
  }
  facts.push_back({"id", fmt::format("{}, {} bytes", map.id, map.bytes)});
  return facts;
}

std::vector<std::vector<std::string>> proof_rows(const std::vector<tune::Proof>& proofs) {
  const bool earlier = !proofs.empty() && proofs.front().earlier;
  std::vector<std::vector<std::string>> rows{{"speed", "without", "with the map", "less by"}};
  if (earlier) rows[0].emplace_back("earlier map");
  for (const tune::Proof& proof : proofs) {
    const auto ripple = [&](double value) {
      return proof.off > 0 ? round_rpm(value) : "none seen";
    };
    rows.push_back({round_rpm(proof.speed), ripple(proof.off), ripple(proof.on),
                    fmt::format("{:.0f} dB", proof.decibels())});
    if (earlier) rows.back().push_back(ripple(proof.earlier.value_or(0)));
  }
  return rows;
}

std::string tuning_json(const Tuned& tuned) {
  constexpr std::array kActions{"tune", "upload", "show", "erase"};
  const tune::Tuning& tuning = tuned.tuning;
  Json json = new_document("tuning");
  json["action"] = kActions.at(static_cast<std::size_t>(tuned.action));
  json["port"] = tuned.port;
  json["simulated"] = tuned.simulated;
  json["board"] = {{"counts_per_rev", whole_or_real(tuned.board.counts_per_rev)},
                   {"full_scale", tuned.board.full_scale},
                   {"map_room", tuned.board.map_room}};
  json["saved"] = tuning.saved;
  if (const std::optional<Error>& error = tuned.failure)
    json["failure"] = {
        {"code", error->code}, {"message", error->what()}, {"remedy", error->remedy}};
  if (tuning.map) json["map"] = map_json(*tuning.map);
  if (tuning.drive) json["motor"] = motor_json(*tuning.drive);
  if (!tuning.proofs.empty()) {
    json["seconds"] = tuning.seconds;
    json["direction"] = tuning.direction;
    json["speed_loop"] = {{"rate", 1 / tuning.setup.tick},
                          {"kp", tuning.gains.kp},
                          {"ki", tuning.gains.ki},
                          {"filter_time", tune::filter_time(tuning.gains.filter)}};
    for (const tune::Proof& proof : tuning.proofs) json["proof"].push_back(proof_json(proof));
  }
  json["notes"] = tuned.notes;
  json["files"] = tuned.written;
  return dump(json);
}

}  // namespace posctl
