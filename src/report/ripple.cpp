// Ripple against speed for every contender, and where a baseline wins.
#include <fmt/ranges.h>

#include <algorithm>

#include "core/text.hpp"
#include "report/sections.hpp"

namespace posctl::report {
namespace {

const char* glyph(const std::optional<RunResult>& run) {
  if (!run) return "–";
  return run->outcome == Outcome::unstable ? "×" : run->outcome == Outcome::stalled ? "□" : "~";
}

/// As in `simulate`, a win is at least 5 % less ripple.
std::string wins_of(const Study& study, Contender who) {
  Vector speeds;
  double most = 0;
  double most_at = 0;
  for (const Station& station : study.stations) {
    const SteadyFigures* ours = station.steady(Contender::position);
    const SteadyFigures* theirs = station.steady(who);
    if (ours == nullptr || theirs == nullptr || !beats(*theirs, *ours)) continue;
    const double ratio = ours->ripple_rms / std::max(theirs->ripple_rms, 1e-12 * station.speed);

    speeds.push_back(station.speed);
    if (ratio > most) most_at = station.speed;
    most = std::max(most, ratio);
  }
  if (speeds.empty()) return "";
  const std::string gap = fmt::format("{:.1f} dB", 20 * std::log10(most));
  return paragraph(fmt::format(
      "`{}` leaves less ripple than `position` at {}, by {}.", name(who), stretches(study, speeds),
      speeds.size() > 1 ? fmt::format("up to {} (at {})", gap, rpm(most_at)) : gap));
}

std::string wins_by_default(const Study& study, Contender who) {
  Vector speeds;
  for (const Station& station : study.stations) {
    if (station.run(Contender::position) && station.steady(Contender::position) == nullptr &&
        station.steady(who) != nullptr)
      speeds.push_back(station.speed);
  }
  if (speeds.empty()) return "";
  return fmt::format(" `{}` at {};", name(who), stretches(study, speeds));
}

std::string omissions_of(const Study& study, Contender who) {
  Vector speeds;
  std::string reason;
  for (const Station& station : study.stations) {
    const std::string& refusal = station.refusals[static_cast<int>(who)];
    if (refusal.empty()) continue;
    speeds.push_back(station.speed);
    if (reason.empty()) reason = refusal;
  }
  if (speeds.empty()) return "";
  return paragraph(
      fmt::format("`{}` is left out at {}: {}.", name(who), stretches(study, speeds), reason));
}

std::string glossary(const Spec& spec) {
  return html_table(
      {},
      {{{"`position`", "This controller."}},
       {{"`off`", spec.speed_loop ? "Your speed loop alone."
                                  : "No compensation: the constant input that holds the speed."}},
       {{"`time`", spec.speed_loop
                       ? "The same design, with its angle taken from a clock at the design speed."
                       : "The same design, run on a clock that fits the design speed (and, in "
                         "part, its multiples)."}},
       {{"`pi`",
         "A PI, tuned anew at each speed with the model and the disturbance known. It runs in "
         "double, and at the highest sampling rate that `position` needs."}},
       {{"`repetitive`",
         "A time-domain repetitive controller whose delay follows the set speed, tuned "
         "and run likewise."}}},
      "ll");
}

}  // namespace

std::string stretches(const Study& study, const Vector& speeds) {
  if (speeds.size() > 1 && speeds.size() == study.stations.size()) return "every speed plotted";
  std::vector<std::string> parts;
  auto station = study.stations.begin();
  for (int first = 0, last = 0; first < count(speeds); first = ++last) {
    station = std::ranges::find(station, study.stations.end(), speeds[first], &Station::speed);
    while (last + 1 < count(speeds) && (++station)->speed == speeds[last + 1]) ++last;
    parts.push_back(figure(speeds[first] / kRpm) +
                    (last > first ? " to " + figure(speeds[last] / kRpm) : ""));
  }
  return fmt::format("{} rpm", fmt::join(parts, ", "));
}

Chart speed_chart(const Study& study) {
  const auto in_rpm = [](const Range& range) { return Range{range.min / kRpm, range.max / kRpm}; };
  const Range all = in_rpm(study.speeds());
  Chart chart;
  chart.x = fit_axis("speed, rpm", all, true);
  chart.x_rules = {{"design speed", study.spec.speed / kRpm}};
  Lane stable{"stable", "stable", {}, {}};
  std::vector<Range> corners;
  double from = all.min;
  for (const auto& [corner, speeds] : study.instabilities) {
    const Range x = in_rpm(speeds);
    if (corner != Deviation{}) {
      corners.push_back(x);
      continue;
    }
    chart.bands.push_back({"position unstable", "unstable", x});
    if (x.min > from) stable.bars.push_back({from, x.min});
    from = x.max;
  }
  if (from < all.max) stable.bars.push_back({from, all.max});
  // Each stretch is shaded once, and only where the model itself is stable.
  std::ranges::sort(corners, {}, &Range::min);
  for (Range left : stable.bars) {
    for (const Range& corner : corners) {
      const Range x{std::max(left.min, corner.min), std::min(left.max, corner.max)};
      if (x.min >= x.max) continue;
      chart.bands.push_back({"unstable within the uncertainty", "fragile", x});
      left.min = x.max;
    }
  }
  chart.lanes = {stable};
  return chart;
}

Chart ripple_chart(const Study& study) {
  using enum Contender;
  Chart chart = speed_chart(study);
  chart.title = "Ripple against speed (simulated)";
  chart.height = 300;
  for (const Contender who : {repetitive, pi, time, off, uncalibrated, position}) {
    if (who == uncalibrated && !study.calibration) continue;
    Series series{name(who), std::string("dashed ") + name(who), {}, Series::Shape::dotted_line};
    Lane lane{name(who), name(who), {}, {}};
    double previous = 0;
    for (const Station& station : study.stations) {
      const double x = station.speed / kRpm;
      const SteadyFigures* steady = station.steady(who);
      // No line crosses an unstable stretch that lies between two runs.
      const auto between = [&](const Band& band) {
        return band.style == "unstable" && band.x.min > previous && band.x.max < x;
      };
      if (who == position && std::ranges::any_of(chart.bands, between))
        series.dots.push_back({x, NAN});
      series.dots.push_back(
          {x, steady != nullptr ? std::max(steady->ripple_rms, 1e-12 * station.speed) : NAN});
      if (steady == nullptr) lane.marks.push_back({x, glyph(station.run(who))});
      previous = x;
    }
    if (lane.marks.size() < study.stations.size()) chart.series.push_back(series);
    if (lane.marks.empty()) continue;
    chart.lanes.insert(chart.lanes.begin() + 1, lane);
    chart.footnote =
        "Runs with no figure are marked above: × unstable, □ stalled, ~ not settled, – left out.";
  }
  Lane missed{"FAIL", "unstable", {}, {}};
  for (const Station& station : study.stations) {
    if (station.judged && !all_passed(station.checks))
      missed.marks.push_back({station.speed / kRpm, "▼"});
  }
  if (!missed.marks.empty()) chart.lanes.push_back(missed);
  chart.y = fit_axis("speed ripple, rad/s RMS", y_values(chart), true);
  chart.y.range.max = chart.y.value(1.04);  // room for the label of the design speed
  return chart;
}

std::string ripple_section(const Study& study) {
  std::string wins;
  std::string defaults;
  std::string omissions;
  for (const Contender who : kContenders) {
    wins += wins_of(study, who);
    if (who != Contender::off) defaults += wins_by_default(study, who);
    omissions += omissions_of(study, who);
  }
  if (wins.empty()) wins = paragraph("Wherever `position` settles, no baseline beats it by 5 %.");
  if (!defaults.empty()) {
    defaults.back() = '.';
    wins += paragraph("These settle where `position` does not:" + defaults);
  }
  return section(
      "ripple", "Ripple against speed",
      charts({ripple_chart(study)}) + wins + omissions +
          paragraph("Ripple is the true shaft speed about its mean in steady state, between the "
                    "samples too. Each dot is a nonlinear run; the lines only join them. The "
                    "stable range is that of the linearized `position` loop.") +
          glossary(study.spec));
}

}  // namespace posctl::report
