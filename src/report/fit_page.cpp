#include "report/fit_page.hpp"

#include <fmt/ranges.h>

#include "core/text.hpp"
#include "output/identification.hpp"
#include "report/html.hpp"
#include "report/spectrum_page.hpp"

namespace posctl::report {
namespace {

using identification::Replay;

constexpr int kCloseRows = 300;

Series curve(const Chart& chart, const Vector& time, const Vector& values, std::string label,
             std::string style) {
  Thinner thinner(chart.x);
  for (int k = 0; k < count(time); ++k) thinner.add(time[k], values[k]);
  return {std::move(label), std::move(style), thinner.dots()};
}

Chart time_chart(std::string title, const Range& span) {
  Chart chart;
  chart.title = std::move(title);
  chart.x = {"time from the first row, s", span};
  return chart;
}

std::string speed_chart(const Replay& replay, std::string title, const Range& span) {
  Chart chart = time_chart(std::move(title), span);
  chart.series = {curve(chart, replay.time, replay.measured, "logged", "off"),
                  curve(chart, replay.time, replay.modelled, "model", "fine position")};
  chart.y = fit_axis("speed, rad/s", y_values(chart));
  return charts({chart});
}

std::string low_chart(const Replay& replay, const Vector& values, std::string title,
                      std::string label, const Range& span) {
  Chart chart = time_chart(std::move(title), span);
  chart.series = {curve(chart, replay.time, values, "", "fine repetitive")};
  chart.y = fit_axis(std::move(label), y_values(chart));
  chart.height = 110;
  return charts({chart});
}

/// The rows about the input's largest step.
Range closer_span(const Replay& replay) {
  const int rows = count(replay.time);
  const auto jump = [&](int k) { return std::abs(replay.input[k] - replay.input[k - 1]); };
  int largest = 1;
  for (int k = 2; k < rows; ++k)
    if (jump(k) > jump(largest)) largest = k;
  const int first = std::clamp(largest - kCloseRows / 4, 0, rows - kCloseRows);
  return {replay.time[first], replay.time[first + kCloseRows - 1]};
}

std::string fit_section(const Replay& replay) {
  const Range whole{replay.time.front(), replay.time.back()};
  Vector errors(replay.time.size());
  for (int k = 0; k < count(errors); ++k) errors[k] = replay.measured[k] - replay.modelled[k];
  std::string body =
      speed_chart(replay, "The model over the log", whole) +
      low_chart(replay, errors, "What the model misses", "rad/s", whole) +
      low_chart(replay, replay.input, "The input", "as logged", whole) +
      paragraph(fmt::format(
          "The model runs on the logged input, with the ripple at the logged angle. {}What it "
          "misses should look like noise: a pattern there is something that the model lacks.",
          std::isinf(replay.horizon)
              ? ""
              : fmt::format("As it is too slow to forget its own errors, it starts again from the "
                            "logged speed every {}. ",
                            seconds(replay.horizon))));
  if (count(replay.time) > 2 * kCloseRows) {
    body += speed_chart(replay, "Closer, at the input's largest step", closer_span(replay)) +
            low_chart(replay, replay.input, "The input", "as logged", closer_span(replay));
  }
  return section("fit", "The fit", body);
}

std::string orders_section(const std::vector<MeasuredOrder>& orders, const char* id,
                           const char* heading, const std::string& unit_name, double unit) {
  if (orders.empty()) return "";
  Chart chart;
  chart.title = "Through one turn";
  chart.x = {"angle from the sensor's zero, deg", {0, 360}};
  chart.height = 160;
  Thinner thinner(chart.x);
  const int points = std::max(720, static_cast<int>(16 * orders.back().order));
  for (int i = 0; i <= points; ++i) {
    double sum = 0;
    for (const MeasuredOrder& one : orders)
      sum += one.amplitude.value * std::sin(one.order * kTwoPi * i / points + one.phase.value);
    thinner.add(360.0 * i / points, sum * unit);
  }
  chart.series = {{"", "fine position", thinner.dots()}};
  chart.y = fit_axis(unit_name, y_values(chart));
  std::vector<TableRow> rows;
  for (const std::vector<std::string>& cells : order_rows(orders, unit)) rows.push_back({cells});
  return section(id, heading,
                 charts({chart}) +
                     html_table({"order", "amplitude, " + unit_name, "phase, deg"}, rows, "rrr"));
}

std::string model_section(const Identification& drive) {
  std::vector<TableRow> facts;
  for (const Fact& fact : identification_facts(drive)) facts.push_back({{fact.label, fact.text}});
  std::vector<TableRow> findings;
  for (const auto& one : drive.warnings)
    findings.push_back({{"Warning: " + one.message, one.remedy}, true});
  for (const auto& one : drive.unsettled) findings.push_back({{one.message, one.remedy}});
  return section(
      "model", "The model",
      html_table({}, facts, "ll") + paragraph("Each ± is a 95 % interval.") +
          (findings.empty() ? ""
                            : html_table({"what is not settled", "what to do"}, findings, "ll")));
}

}  // namespace

std::string fit_page(const Identification& drive, std::span<const Log> logs) {
  std::vector<std::string> names;
  for (const Log& log : logs) names.push_back(fmt::format("{} ({} rows)", log.file, log.rows()));
  return log_page(
      "The drive, as identified",
      paragraph(fmt::format("From {}.", fmt::join(names, ", then "))) + model_section(drive) +
          fit_section(drive.replay) +
          orders_section(drive.ripple, "ripple", "The ripple, as a torque", "units of input", 1) +
          orders_section(drive.sensor_error, "sensor", "The sensor's error", "deg", 180 / kPi));
}

}  // namespace posctl::report
