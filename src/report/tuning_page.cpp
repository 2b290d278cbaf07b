#include "report/tuning_page.hpp"

#include "core/text.hpp"
#include "report/spectrum_page.hpp"

namespace posctl::report {
namespace {

std::string facts_table(const std::vector<Fact>& facts) {
  std::vector<TableRow> rows;
  rows.reserve(facts.size());
  for (const Fact& fact : facts) rows.push_back({{fact.label, fact.text}});
  return html_table({}, rows, "ll");
}

std::string motion_chart(const tune::Proof& proof) {
  constexpr double kTurnsShown = 2;
  Chart chart;
  chart.title = fmt::format("At {} rpm", figure(proof.speed / kRpm, 3));
  chart.x = {
      "time, s",
      {0, std::min(proof.trace_off.back().time, kTurnsShown * kTwoPi / std::abs(proof.speed))}};
  chart.height = 150;
  const auto trace = [&](const tune::Pass& rows, const char* label, const char* style) {
    Thinner thinner(chart.x);
    for (const tune::Sample& row : rows) thinner.add(row.time, row.angle * 180 / kPi);
    return Series{label, style, thinner.dots()};
  };
  chart.series = {trace(proof.trace_off, "without", "fine off"),
                  trace(proof.trace_on, "with the map", "fine position")};
  chart.y = fit_axis("off a steady motion, deg", y_values(chart));
  return charts({chart});
}

std::string proof_section(const std::vector<tune::Proof>& proofs) {
  if (proofs.empty()) return "";
  const std::vector<std::vector<std::string>> cells = proof_rows(proofs);
  std::vector<TableRow> rows;
  for (int i = 1; i < count(cells); ++i) rows.push_back({cells[i], proofs[i - 1].decibels() < 0});
  std::string body = paragraph(
                         "RMS ripple of the shaft's speed, measured in the same loop without the "
                         "map and with it. The plots still hold the sensor's noise.") +
                     html_table(cells[0], rows, std::string(cells[0].size(), 'r'));
  for (const tune::Proof& proof : proofs) body += motion_chart(proof);
  return section("proof", "The proof", body);
}

std::string table_chart(const Vector& table, const char* title, const char* unit_name,
                        double unit) {
  if (table.empty()) return "";
  Chart chart;
  chart.title = title;
  chart.x = {"the sensor's reading, deg", {0, 360}};
  chart.height = 150;
  Thinner thinner(chart.x);
  for (int i = 0; i <= count(table); ++i)
    thinner.add(360.0 * i / count(table), unit * table[i % table.size()]);
  chart.series = {{"", "fine position", thinner.dots()}};
  chart.y = fit_axis(unit_name, y_values(chart));
  return charts({chart});
}

std::string map_section(const tune::MapContents& map) {
  return section("map", "The map",
                 facts_table(map_facts(map)) +
                     table_chart(map.ripple, "Added against the cogging", "units of input", 1) +
                     table_chart(map.per_input, "Added with the demand", "% of the demand", 100) +
                     table_chart(map.error, "The sensor's error", "deg", 180 / kPi));
}

}  // namespace

std::string tuning_page(const Tuned& tuned) {
  const tune::Tuning& tuning = tuned.tuning;
  std::string body = paragraph(fmt::format(
      "{} {}.", tuned.simulated ? "A motor simulated from" : "The motor on", tuned.port));
  if (tuned.failure) {
    body += paragraph(
        fmt::format("No map was saved: {}. {}", tuned.failure->what(), tuned.failure->remedy));
  }
  body += proof_section(tuning.proofs);
  if (tuning.map) body += map_section(*tuning.map);
  return log_page(tuning.saved ? "The motor, as tuned" : "The motor and its board",
                  body + section("motor", "The motor", facts_table(motor_facts(tuned))));
}

}  // namespace posctl::report
