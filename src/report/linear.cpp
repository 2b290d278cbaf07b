// The paper's Figs. 3 and 4, which come from the linear model.
#include <algorithm>

#include "analysis/stability.hpp"
#include "core/text.hpp"
#include "report/sections.hpp"
#include "report/sensitivity_curve.hpp"

namespace posctl::report {

std::string settling_cost_section(const Study& study) {
  const auto done = [](const std::string& body) {
    return section("settling-cost", "J1 against the settling steps (Fig. 3)", body);
  };
  const std::optional<SettlingCurve> law = study.controller.law->settling_curve(study.drive);
  if (!law) {
    return done(paragraph(fmt::format(
        "There is no figure: J1 is the cost of the deadbeat set-point response of `hinf`, and `{}` "
        "has no such part.",
        study.spec.method.name)));
  }
  Series curve{"", "position", {}, Series::Shape::dotted_line};
  Range steps = kNoValues;
  for (const auto& [settling_steps, cost] : law->points) {
    curve.dots.push_back({static_cast<double>(settling_steps), cost});
    widen(steps, settling_steps);
  }
  widen(steps, law->chosen.settling_steps);
  Chart chart;
  chart.title =
      fmt::format("Least cost of a set-point step at {} (linear model)", rpm(study.spec.speed));
  chart.series = {curve};
  chart.x = fit_axis("settling steps μ, samples", steps);
  Range costs = y_values(chart);
  widen(costs, law->limit);
  chart.y = fit_axis("min J1, for a unit step", costs, costs.max > 20 * costs.min);
  chart.x_rules = {{"this design", static_cast<double>(law->chosen.settling_steps)}};
  chart.y_rules = {{"limit", law->limit}};
  chart.height = 180;
  return done(charts({chart}) +
              paragraph(fmt::format(
                  "J1 weighs the error and the input during a set-point step that "
                  "ends after μ samples. With μ = {} it is {}; no μ gives less "
                  "than {}.",
                  law->chosen.settling_steps, figure(law->chosen.J1, 6), figure(law->limit, 6))));
}

std::string sensitivity_section(const Study& study) {
  const auto done = [](const std::string& body) {
    return section("sensitivity", "Sensitivity (Fig. 4)", body);
  };
  const double speed = study.focus().speed;
  const Loop loop = close_loop(study.drive, *study.controller.law, speed);
  if (!is_stable(loop))
    return done(paragraph("There is no figure: the loop is unstable at " + rpm(speed) + "."));
  const Peak highest = peak_sensitivity(loop);
  const double peak_db = 20 * std::log10(highest.value);
  const double peak_order = highest.angle / kTwoPi * loop.steps_per_period;
  const double nyquist = loop.steps_per_period / 2;

  Chart chart;
  chart.title = fmt::format("Sensitivity at {} (linear model)", rpm(speed));
  chart.x = {"order, cycles per period", {0, nyquist}};
  if (nyquist > 32)
    chart.x = {chart.x.label, {std::clamp(peak_order / 2, 1e-3, 0.1), nyquist}, true};
  chart.series = {{"", "position", sensitivity_curve(loop, highest, chart.x)}};
  Range gains = y_values(chart);
  gains.min = std::max(gains.min, -40.0);
  chart.y = fit_axis("|S|, dB", gains);
  chart.y.range.max = chart.y.value(1.08);
  chart.y_rules = {{fmt::format("peak {:.1f} dB", peak_db), peak_db}};
  return done(
      charts({chart}) +
      paragraph(fmt::format(
          "Below 0 dB the loop attenuates a disturbance at the samples; above, it amplifies it. "
          "The "
          "peak is {} ({:.1f} dB), reached at order {}. Order 1 is {} Hz here, and the axis ends "
          "at half "
          "the sampling rate. Notches may go deeper than the axis; where they crowd, the curve "
          "fills the band between its extremes.",
          figure(highest.value, 3), peak_db, figure(peak_order),
          figure(speed / study.spec.period))));
}

}  // namespace posctl::report
