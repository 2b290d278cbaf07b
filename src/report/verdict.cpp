// The verdict, and the tables behind it.
#include <algorithm>

#include "core/text.hpp"
#include "drive/steady_ripple.hpp"
#include "report/sections.hpp"
#include "sim/no_gain.hpp"

namespace posctl::report {
namespace {

TableRow check_row(const Check& check) {
  const auto cell = [&](const std::optional<double>& value, int digits, const std::string& none) {
    return value ? figure(*value, digits) + check.unit : none;
  };
  return {{"`" + check.name + "`", rpm(check.speed), cell(check.value, 4, check.note),
           cell(check.limit, 4, "ok"), cell(check.margin, 3, "–"), check.passed ? "pass" : "FAIL"},
          !check.passed};
}

/// A row for each named check, at the speed where it does worst.
std::string worst_checks(const std::vector<Check>& checks) {
  const auto merit = [](const Check& check) {
    return std::pair(check.passed, check.margin.value_or(check.passed ? kInfinity : -kInfinity));
  };
  std::vector<std::string> names;
  std::vector<TableRow> rows;
  for (const Check& first : checks) {
    if (std::ranges::count(names, first.name) > 0) continue;
    names.push_back(first.name);
    const Check* worst = &first;
    int total = 0;
    int missed = 0;
    for (const Check& check : checks) {
      if (check.name != first.name) continue;
      ++total;
      missed += check.passed ? 0 : 1;
      if (merit(check) < merit(*worst)) worst = &check;
    }
    TableRow& row = rows.emplace_back(check_row(*worst));
    if (total == 1) continue;
    if (missed == 0 && !worst->margin) row.cells[1] = "–";
    row.cells.back() += fmt::format(" at {} of {}", missed > 0 ? missed : total, total);
  }
  return html_table({"check", "worst at", "value", "limit", "margin", "result"}, rows, "lrrrrl");
}

/// What a reader who stops at the verdict must still be told.
std::string caveats(const Study& study) {
  const Spec& spec = study.spec;
  std::string text;
  if (!has_ripple(spec))
    text += paragraph("The plant file has no `disturbance`, so there is no ripple to remove.");
  if (spec.travel)
    text += paragraph("The plant file has `travel`: " + stops_caveat(*spec.travel) + ".");
  if (!spec.disturbance.per_input.empty()) {
    text +=
        paragraph(fmt::format("Part of the ripple grows with the input. These figures hold at "
                              "the plant file's `load` of {}.",
                              figure(spec.load)));
  }
  if (const auto warning = no_gain_warning(study.drive, study.judged()))
    text += paragraph("Note that " + *warning);
  if (spec.requirements.empty()) {
    text += paragraph(
        "The plant file has no `requirements`: the loop only has to settle, and do no worse than "
        "`off`.");
  }
  if (!study.instabilities.empty()) {
    text += paragraph(fmt::format("Of the {} that are plotted, the loop is unstable at {}.",
                                  rpm(study.speeds()), describe(study.instabilities)));
  }
  Vector missed;
  for (const Station& station : study.stations) {
    const bool runs = station.steady(Contender::position) != nullptr;
    const bool required = spec.working_range().contains(station.speed);
    if (!station.judged && (runs || required) && !all_passed(station.checks))
      missed.push_back(station.speed);
  }
  if (!missed.empty()) {
    text += paragraph("A check would be missed at " + stretches(study, missed) +
                      ", which the plot shows but the verdict does not cover.");
  }
  return text;
}

/// A run can be steady and smooth, and yet not at its set point.
std::string saturation(const Study& study) {
  const Range limits = study.spec.input_limits();
  Vector limited;
  Vector astray;
  for (const Station& station : study.stations) {
    const SteadyFigures* ours = station.steady(Contender::position);
    if (ours == nullptr) continue;
    if (std::abs(ours->mean_error) > 0.01 * station.speed) {
      astray.push_back(station.speed);
    } else if (ours->input.min <= limits.min || ours->input.max >= limits.max) {
      limited.push_back(station.speed);
    }
  }
  std::string text;
  if (!astray.empty())
    text += paragraph("The mean speed misses its set point by over 1 % at " +
                      stretches(study, astray) + ".");
  if (!limited.empty())
    text += paragraph("The input reaches an actuator limit at " + stretches(study, limited) + ".");
  return text;
}

std::string headline(const Station& focus) {
  const SteadyFigures* ours = focus.steady(Contender::position);
  const SteadyFigures* off = focus.steady(Contender::off);
  if (ours == nullptr) return "";
  return paragraph(fmt::format(
      "At {} the ripple is {} rad/s RMS{}{}.", rpm(focus.speed), figure(ours->ripple_rms, 3),
      off != nullptr && ours->reduction_db
          ? fmt::format(", against {} without compensation: a reduction of {:.1f} dB",
                        figure(off->ripple_rms, 3), *ours->reduction_db)
          : "",
      ours->reduction_vs_feedback_db ? fmt::format(", or {:.1f} dB against its own feedback alone",
                                                   *ours->reduction_vs_feedback_db)
                                     : ""));
}

}  // namespace

bool all_passed(const std::vector<Check>& checks) {
  return std::ranges::all_of(checks, &Check::passed);
}

std::string tally(const std::vector<Check>& checks) {
  const auto missed = std::ranges::count(checks, false, &Check::passed);
  return missed == 0 ? fmt::format("{0} of {0} checks met", checks.size())
                     : fmt::format("{} of {} checks missed", missed, checks.size());
}

std::string verdict_section(const Study& study) {
  const std::vector<Check> checks = study.checks();
  const bool passed = all_passed(checks);
  const auto speeds = std::ranges::count(study.stations, true, &Station::judged);
  const std::string where = rpm({checks.front().speed, checks.back().speed});
  std::vector<TableRow> rows{{{"design speed", rpm(study.spec.speed)}}};
  if (study.spec.speed_range) rows.push_back({{"speed range", rpm(study.spec.working_range())}});
  for (const auto& [label, text, alarming] :
       facts(study.drive, *study.controller.law, study.review))
    rows.push_back({{label, text}, alarming});
  rows.push_back({{"sensor", study.sensor()}});
  return fmt::format(
      "<section id=\"verdict\">\n<div class=\"verdict {}\">\n<strong>{}: "
      "{}</strong>\n{}{}{}</div>\n"
      "{}</section>\n{}",
      passed ? "pass" : "fail", passed ? "PASS" : "FAIL", tally(checks),
      paragraph(speeds == 1 ? fmt::format("Checked on the model plant, at {} alone.", where)
                            : fmt::format("Checked on the model plant, at {} speeds from {}.",
                                          speeds, where)),
      headline(study.focus()), caveats(study) + saturation(study), worst_checks(checks),
      section("design", "The design", html_table({}, rows, "ll")));
}

std::string appendix_section(const Study& study) {
  std::vector<std::string> head{"speed"};
  for (const Contender who : kContenders) head.push_back(fmt::format("`{}`", name(who)));
  head.insert(head.end(), {"reduction", "checks"});
  std::vector<TableRow> rows;
  for (const Station& station : study.stations) {
    TableRow& row = rows.emplace_back();
    row.cells.push_back(rpm(station.speed));
    for (const Contender who : kContenders) {
      const SteadyFigures* steady = station.steady(who);
      row.cells.push_back(steady != nullptr ? figure(steady->ripple_rms) : station.outcome(who));
    }
    const SteadyFigures* ours = station.steady(Contender::position);
    const std::optional<double> reduction = ours != nullptr ? ours->reduction_db : std::nullopt;
    row.cells.push_back(reduction ? fmt::format("{:.1f} dB", *reduction) : "–");
    row.bad = station.judged && !all_passed(station.checks);
    row.cells.emplace_back(row.bad ? "FAIL" : station.judged ? "pass" : "not judged");
  }
  std::vector<TableRow> checks;
  for (const Check& check : study.checks()) {
    if (!check.passed || check.source != Check::Source::built_in)
      checks.push_back(check_row(check));
  }
  std::string body =
      paragraph("Ripple in rad/s RMS. The reduction is that of `position` against `off`.") +
      html_table(head, rows, "rrrrrrrl");
  if (!checks.empty()) {
    body += paragraph("Each requirement at each speed, and any other check that is missed:") +
            html_table({"check", "speed", "value", "limit", "margin", "result"}, checks, "lrrrrl");
  }
  return section("appendix", "The numbers", body);
}

}  // namespace posctl::report
