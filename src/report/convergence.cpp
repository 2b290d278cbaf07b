// How fast the ripple is learned: in the runs, and by the linear loop's slowest mode.
#include <algorithm>

#include "analysis/stability.hpp"
#include "core/text.hpp"
#include "report/sections.hpp"

namespace posctl::report {
namespace {

std::string history_figure(const Study& study) {
  using enum Contender;
  const Station& focus = study.focus();
  const SteadyFigures* ours = focus.steady(position);
  if (ours == nullptr) return no_steady_state(study);
  const int periods = std::max(20, 2 * ours->settling_periods);
  Chart chart;
  chart.title = fmt::format("Ripple in each period at {} (simulated)", rpm(focus.speed));
  chart.x = {study.calibration
                 ? "periods from the start; position has what it learned in its calibration"
                 : "periods from an empty memory",
             {0, periods + 0.5}};
  for (const Contender who : {repetitive, pi, time, off, position}) {
    const std::optional<RunResult>& run = focus.run(who);
    if (!run || !run->steady) continue;
    Thinner curve(chart.x);
    for (int i = 0; i < count(run->history); ++i)
      curve.add(i + 1, std::max(run->history[i], 1e-12 * focus.speed));
    chart.series.push_back({name(who), std::string("dashed ") + name(who), curve.dots(),
                            periods <= 100 ? Series::Shape::dotted_line : Series::Shape::line});
  }
  chart.y = fit_axis("speed ripple, rad/s RMS", y_values(chart), true);
  return charts({chart}) +
         paragraph(fmt::format("`position` has settled after {} period{} of {} rev. A curve ends "
                               "where its run ended, and may hide another.",
                               ours->settling_periods, ours->settling_periods == 1 ? "" : "s",
                               figure(study.spec.period / kTwoPi)));
}

std::string rate_figure(const Study& study) {
  Chart chart = speed_chart(study);
  chart.title = "What the slowest mode keeps each period (linear model)";
  chart.y = {"factor per period", {0, 1.25}};
  chart.y_rules = {{"grows above 1", 1}};
  chart.height = 180;
  const Axis sweep{"", study.speeds(), true};
  // The probes include a schedule's nodes, where the factor has its corners.
  Vector speeds = probe_speeds(study.drive, *study.controller.law, sweep.range);
  for (int i = 1; i < 64; ++i) speeds.push_back(sweep.value(i / 64.0));
  speeds.push_back(study.focus().speed);
  for (const auto& [corner, range] : study.instabilities) {
    if (corner == Deviation{})
      speeds.insert(speeds.end(), {range.min, std::sqrt(range.min * range.max), range.max});
  }
  std::ranges::sort(speeds);
  Thinner rate(chart.x);
  for (const double speed : speeds)
    rate.add(speed / kRpm,
             convergence_per_period(close_loop(study.drive, *study.controller.law, speed)));
  chart.series = {{"", "position", rate.dots()}};
  return charts({chart}) +
         paragraph(
             "The slowest mode may be one that the disturbance hardly stirs, so the ripple "
             "can settle sooner than this factor suggests.");
}

}  // namespace

std::string convergence_section(const Study& study) {
  return section("convergence", "Convergence", history_figure(study) + rate_figure(study));
}

}  // namespace posctl::report
