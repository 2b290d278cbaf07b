#include "report/fit_page.hpp"

#include <fmt/ranges.h>

#include "core/text.hpp"
#include "output/identification.hpp"
#include "report/html.hpp"
#include "report/spectrum_page.hpp"

namespace posctl::report {
namespace {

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

/// Terms against angle, through a turn or a travel.
struct Waveform {
  const char* id;
  const char* heading;
  std::string unit_name;
  double unit;
  std::optional<Range> travel;
  Series logged = {};  ///< drawn beneath, if it has dots
};

std::string orders_section(const std::vector<MeasuredOrder>& orders, const Waveform& shown) {
  constexpr int kPointsInACycle = 16;
  constexpr int kLeastPoints = 720;
  if (orders.empty()) return "";
  const Range span = shown.travel.value_or(Range{0, kTwoPi});
  Chart chart;
  chart.title = shown.travel ? "Within the travel" : "Through one turn";
  chart.x = {"angle from the sensor's zero, deg", {span.min * 180 / kPi, span.max * 180 / kPi}};
  chart.height = 160;
  Thinner thinner(chart.x);
  const int points =
      std::max(kLeastPoints, static_cast<int>(kPointsInACycle * orders.back().order));
  for (int i = 0; i <= points; ++i) {
    const double angle = span.min + (span.max - span.min) * i / points;
    double sum = 0;
    for (const MeasuredOrder& one : orders)
      sum += one.amplitude.value * std::sin(one.order * angle + one.phase.value);
    thinner.add(angle * 180 / kPi, sum * shown.unit);
  }
  if (!shown.logged.dots.empty()) chart.series.push_back(shown.logged);
  chart.series.push_back({chart.series.empty() ? "" : "fitted", "fine position", thinner.dots()});
  chart.y = fit_axis(shown.unit_name, y_values(chart));
  std::string body = charts({chart});
  if (!shown.travel) {
    std::vector<TableRow> rows;
    for (const std::vector<std::string>& cells : order_rows(orders, shown.unit))
      rows.push_back({cells});
    body += html_table({"order", "amplitude, " + shown.unit_name, "phase, deg"}, rows, "rrr");
  }
  return section(shown.id, shown.heading, body);
}

Waveform sensor_waveform(const std::optional<Range>& travel) {
  return {"sensor", "The sensor's error", "deg", 180 / kPi, travel};
}

std::string sources(std::span<const Log> logs) {
  std::vector<std::string> names;
  for (const Log& log : logs) names.push_back(fmt::format("{} ({} rows)", log.file, log.rows()));
  return paragraph(fmt::format("From {}.", fmt::join(names, ", then ")));
}

template <class Found>
std::string model_section(const Found& drive) {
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
  return log_page(
      "The drive, as identified",
      sources(logs) + model_section(drive) + fit_section(drive.replay) +
          orders_section(drive.ripple,
                         {"ripple", "The ripple, as a torque", "units of input", 1, drive.travel}) +
          orders_section(drive.per_input, {"per-input", "The ripple that grows with the input",
                                           "% of the input", 100, drive.travel}) +
          orders_section(drive.sensor_error, sensor_waveform({})));
}

std::string fit_page(const SensorFit& sensor, std::span<const Log> logs) {
  Waveform shown = sensor_waveform(sensor.travel);
  shown.logged = {"logged, less the reference", "off", {}};
  for (int k = 0; k < count(sensor.angles); ++k) {
    const double turns = sensor.angles[k] / kTwoPi;
    shown.logged.dots.push_back({360 * (sensor.travel ? turns : turns - std::floor(turns)),
                                 sensor.departures[k] * shown.unit});
  }
  std::ranges::sort(shown.logged.dots, {}, &Dot::x);
  return log_page("The sensor, as measured",
                  sources(logs) + model_section(sensor) + orders_section(sensor.error, shown));
}

}  // namespace posctl::report
