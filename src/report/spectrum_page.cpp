#include "report/spectrum_page.hpp"

#include <fmt/ranges.h>

#include "core/embedded.hpp"
#include "core/text.hpp"
#include "measure/log_text.hpp"
#include "text/fill.hpp"

namespace posctl::report {
namespace {

constexpr std::size_t kMostRows = 40;

/// One speed of one log, as it is drawn.
struct Side {
  const SpeedSpectrum& speed;
  std::string label;
  std::string style;
};

/// Of the i-th change, or without a before, of the i-th speed.
std::vector<Side> sides_of(const RippleStudy& study, std::size_t i) {
  if (!study.before) return {{study.spectrum.speeds.at(i), "", "position"}};
  return {{study.before->speeds[study.changes.at(i).before], "before", "off"},
          {study.spectrum.speeds[study.changes.at(i).after], "after", "position"}};
}

/// Fractional orders do not repeat each turn, and so are not in it.
bool has_waveform(const Side& side) {
  return std::ranges::any_of(side.speed.waveform, [](double value) { return value != 0; });
}

/// A side that shows nothing has no line, since a flat one would claim that there is no ripple.
Chart waveform_chart(const std::vector<Side>& sides) {
  constexpr double kDegrees = 180 / kPi;
  Chart chart;
  Range angles{kInfinity, -kInfinity};
  for (const Side& side : sides) {
    const Range own = side.speed.sweeps ? side.speed.sweeps->angles : Range{0, kTwoPi};
    angles = {std::min(angles.min, kDegrees * own.min), std::max(angles.max, kDegrees * own.max)};
  }
  const bool sweeps = sides[0].speed.sweeps.has_value();
  chart.title =
      sweeps ? "The ripple that repeats in each pass" : "The ripple that repeats each turn";
  chart.x = {"shaft angle, deg", angles};
  for (const Side& side : sides) {
    if (!has_waveform(side)) {
      chart.footnote += fmt::format("None of it stands out of the noise{}{}. ",
                                    side.label.empty() ? "" : " ", side.label);
      continue;
    }
    const Vector& waveform = side.speed.waveform;
    Thinner thinner(chart.x);
    for (int i = 0; i < count(waveform) + (sweeps ? 0 : 1); ++i)
      thinner.add(kDegrees * side.speed.waveform_angle(i), waveform[i % count(waveform)]);
    chart.series.push_back({side.label, side.style + " fine", thinner.dots()});
  }
  chart.y =
      fit_axis(sweeps ? "speed less its trend, rad/s" : "speed less its mean over angle, rad/s",
               chart.series.empty() ? Range{-1, 1} : y_values(chart));
  return chart;
}

Chart orders_chart(const std::vector<Side>& sides) {
  Chart chart;
  chart.title = "The spectrum";
  const SpeedSpectrum& last = sides.back().speed;
  double top = 0;
  for (const Side& side : sides) {
    if (!side.speed.orders.empty()) top = std::max(top, side.speed.orders.back().order);
  }
  if (top == 0) top = last.highest_order;
  chart.x = {"order, cycles a turn", {0, 1.1 * top + 2}};
  Thinner threshold(chart.x);
  for (int i = 0; i < count(last.whole); ++i) threshold.add(i + 1, last.whole[i].threshold);
  chart.series.push_back(
      {sides.size() > 1 ? "lost in noise below this, after" : "lost in noise below this",
       "time fine", threshold.dots()});
  for (const Side& side : sides) {
    if (side.speed.orders.empty()) continue;
    Series& series =
        chart.series.emplace_back(Series{side.label, side.style, {}, Series::Shape::stems});
    for (const OrderLine& line : side.speed.orders)
      series.dots.push_back({line.order, line.amplitude});
  }
  chart.y = fit_axis("peak amplitude, rad/s", y_values(chart), true);
  chart.x_rules = {{"highest order of the log", static_cast<double>(last.highest_order)}};
  return chart;
}

std::string log_section(const Spectrum& spectrum, std::string_view id, const std::string& heading) {
  Chart chart;
  chart.title = "The speed over time";
  chart.height = 150;
  Series& speed = chart.series.emplace_back(Series{"", "position fine", {}});
  for (std::size_t i = 0; i < spectrum.overview_time.size(); ++i)
    speed.dots.push_back({spectrum.overview_time[i], spectrum.overview_speed[i]});
  chart.x = fit_axis("time, s", {spectrum.overview_time.front(), spectrum.overview_time.back()});
  chart.y = fit_axis("speed, rad/s", y_values(chart));
  for (const SpeedSpectrum& one : spectrum.speeds) {
    for (const Range& stretch : one.stretches)
      chart.bands.push_back({one.sweeps ? "analysed" : "steady, and analysed", "stable", stretch});
  }
  const std::string reading = fmt::format("{}: {} rows. {}", spectrum.log.file, spectrum.rows,
                                          fmt::join(describe_reading(spectrum.log), " "));
  return section(id, heading, charts({chart}) + paragraph(reading));
}

std::string verdict_of(const RippleStudy& study) {
  if (study.checks.empty()) return "";
  std::string lines;
  for (const TestCase& check : study.checks) {
    lines += paragraph(
        fmt::format("{}: {}: {}", check.passed ? "pass" : "FAIL", check.name, check.details));
  }
  return fmt::format("<div class=\"verdict {}\"><strong>{}</strong>\n{}</div>\n",
                     study.passed() ? "pass" : "fail", study.passed() ? "PASS" : "FAIL", lines);
}

}  // namespace

std::string log_page(const std::string& title, const std::string& sections) {
  return fill(embedded_file("report/templates/log_page.html.in"),
              {{"title", markup_text(title)},
               {"version", std::string(version())},
               {"style", fmt::format("{}{}", embedded_file("report/templates/page.css"),
                                     embedded_file("report/templates/chart.css"))},
               {"sections", sections}});
}

std::string waveform_svg(const RippleStudy& study) {
  return standalone_svg(waveform_chart(sides_of(study, 0)));
}

std::string spectrum_page(const RippleStudy& study) {
  std::string body = verdict_of(study);
  for (const std::string& warning : study.warnings) body += paragraph("Warning: " + warning);
  const std::vector<OrderTable> tables = order_tables(study, kMostRows);
  for (std::size_t i = 0; i < tables.size(); ++i) {
    const OrderTable& table = tables[i];
    const std::vector<Side> sides = sides_of(study, i);
    std::string content = paragraph(fmt::to_string(fmt::join(table.summary, " ")));
    if (std::ranges::any_of(sides, has_waveform)) content += charts({waveform_chart(sides)});
    if (!sides[0].speed.sweeps) content += charts({orders_chart(sides)});
    if (!table.rows.empty()) content += html_table(table.head, table.rows, "rrrr");
    if (!table.footnote.empty()) content += paragraph(table.footnote);
    body += section(fmt::format("speed-{}", i + 1), table.heading, content);
  }
  if (study.before) body += log_section(*study.before, "before", "The log before");
  body += log_section(study.spectrum, "log", study.before ? "The log after" : "The log");
  return log_page("Speed ripple in " + study.spectrum.log.file, body);
}

}  // namespace posctl::report
