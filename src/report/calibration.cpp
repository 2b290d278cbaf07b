// The sensor's true error beside what the controller's calibration made of it.
#include "core/text.hpp"
#include "report/sections.hpp"

namespace posctl::report {
namespace {

std::string before_and_after(const Study& study) {
  std::vector<TableRow> rows;
  for (const Station& station : study.stations) {
    if (!station.judged) continue;
    TableRow& row = rows.emplace_back(TableRow{{rpm(station.speed)}});
    for (const Contender who : {Contender::off, Contender::uncalibrated, Contender::position}) {
      const SteadyFigures* steady = station.steady(who);
      row.cells.push_back(steady != nullptr ? figure(steady->ripple_rms, 3) : station.outcome(who));
    }
  }
  return paragraph(
             "Ripple in rad/s RMS. `uncalibrated` is this controller before it has calibrated; "
             "`position` is the same after it, as everywhere in this report.") +
         html_table({"speed", "`off`", "`uncalibrated`", "`position`"}, rows, "rrrr");
}

}  // namespace

std::string calibration_section(const Study& study) {
  if (!study.calibration) return "";
  constexpr double kDegrees = 180 / kPi;
  Chart chart;
  chart.title = "The sensor's error against angle (simulated)";
  chart.x = {"shaft angle, deg", {0, study.spec.period * kDegrees}};
  Thinner truth(chart.x);
  Thinner estimate(chart.x);
  for (const Calibration::Point& point : study.calibration->errors) {
    truth.add(point.angle * kDegrees, point.true_error * kDegrees);
    estimate.add(point.angle * kDegrees, point.estimate * kDegrees);
  }
  chart.series = {{"true", "ideal", truth.dots()}, {"as calibrated", "position", estimate.dots()}};
  chart.y = fit_axis("reading less true angle, deg", y_values(chart));
  return section(
      "calibration", "Calibrating the sensor",
      charts({chart}) + paragraph("The sensor: " + study.sensor() + ".") + before_and_after(study));
}

}  // namespace posctl::report
