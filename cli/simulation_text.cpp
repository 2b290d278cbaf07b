#include "simulation_text.hpp"

#include <fmt/ranges.h>

#include "sim/sensor_summary.hpp"
#include "terminal.hpp"

namespace posctl::cli {
namespace {

std::string or_dash(const std::optional<double>& value, int digits = 4) {
  return value ? figure(*value, digits) : "-";
}

std::string decibels(const std::optional<double>& db) {
  return db ? fmt::format("{:.1f} dB", *db) : "";
}

/// The start of a run's row: the speed, the controller and the outcome.
Row run_cells(const Comparison& comparison, const RunResult& run) {
  return {run.contender == Contender::off ? rpm(comparison.speed) : "", name(run.contender),
          verdict(run.faulted && run.steady ? "backed off" : name(run.outcome),
                  run.outcome == Outcome::ok && !run.faulted)};
}

std::string ripple_table(const std::vector<Comparison>& comparisons) {
  std::vector<Row> rows{{"speed", "controller", "outcome", "ripple RMS", "peak-peak", "reduction",
                         "vs feedback", "settles in", "input"}};
  bool any_feedback = false;
  for (const Comparison& comparison : comparisons) {
    for (const RunResult& run : comparison.runs) {
      const bool off = run.contender == Contender::off;
      rows.push_back(run_cells(comparison, run));
      if (!run.steady) continue;
      const SteadyFigures& s = *run.steady;
      any_feedback = any_feedback || s.reduction_vs_feedback_db;
      rows.back().insert(rows.back().end(),
                         {figure(s.ripple_rms), figure(s.ripple_peak_to_peak, 3),
                          decibels(s.reduction_db), decibels(s.reduction_vs_feedback_db),
                          off ? ""
                              : fmt::format("{} period{}", s.settling_periods,
                                            s.settling_periods == 1 ? " " : "s"),
                          figure(s.input.min, 5) + " to " + figure(s.input.max, 5)});
    }
  }
  constexpr int kFeedbackColumn = 6;
  for (Row& row : rows) {
    if (!any_feedback && count(row) > kFeedbackColumn) row.erase(row.begin() + kFeedbackColumn);
  }
  return table(rows, any_feedback ? "rllrrrrrl" : "rllrrrrl");
}

std::string moves_table(const std::vector<Comparison>& comparisons) {
  std::vector<Row> rows{{"speed", "controller", "outcome", "ripple RMS", "reduction",
                         "position error RMS", "input RMS"}};
  for (const Comparison& comparison : comparisons) {
    for (const RunResult& run : comparison.runs) {
      rows.push_back(run_cells(comparison, run));
      if (!run.steady) continue;
      const MoveFigures moves = run.steady->moves.value_or(MoveFigures{});
      rows.back().insert(
          rows.back().end(),
          {figure(run.steady->ripple_rms), decibels(run.steady->reduction_db),
           figure(moves.position_error_rms * 180 / kPi, 3) + " deg", figure(moves.input_rms)});
    }
  }
  return table(rows, "rllrrrr");
}

std::string events_table(const std::vector<Comparison>& comparisons) {
  std::vector<Row> rows{
      {"event", "controller", "overshoot", "dip", "settling", "ripple during", "ripple after"}};
  for (const Comparison& comparison : comparisons) {
    std::size_t events = 0;
    for (const RunResult& run : comparison.runs) events = std::max(events, run.transients.size());
    for (std::size_t i = 0; i < events; ++i) {
      bool first = true;
      for (const RunResult& run : comparison.runs) {
        if (i >= run.transients.size()) continue;
        const TransientFigures& t = run.transients[i];
        const std::string value =
            t.event.what == Event::What::speed ? rpm(t.event.value) : figure(t.event.value);
        rows.push_back(
            {first ? fmt::format("{} to {} at {}", name(t.event.what), value, seconds(t.event.at))
                   : "",
             name(run.contender), figure(t.overshoot, 3), figure(t.dip, 3),
             t.settling_time ? seconds(*t.settling_time) : "never", or_dash(t.ripple_during, 3),
             or_dash(t.ripple_after, 3)});
        first = false;
      }
    }
  }
  return rows.size() > 1 ? "\n" + table(rows, "llrrrrr") : "";
}

/// The user's own limits, and whichever of the two built-in checks fails.
std::string checks_table(const std::vector<Comparison>& comparisons) {
  std::vector<Row> rows{{"speed", "check", "value", "limit", "margin", "", ""}};
  for (const Comparison& comparison : comparisons) {
    for (const Check& check : comparison.checks) {
      if (check.passed && check.source == Check::Source::built_in) continue;
      rows.push_back({rpm(check.speed), check.name, or_dash(check.value), or_dash(check.limit),
                      or_dash(check.margin, 3),
                      verdict(check.passed ? "pass" : "FAIL", check.passed), check.note});
    }
  }
  return rows.size() > 1 ? "\n" + table(rows, "rlrrrll") : "";
}

std::string winners(const std::vector<Comparison>& comparisons) {
  std::string text;
  for (int column = 2; column < count(comparisons[0].runs); ++column) {
    if (comparisons[0].runs[column].contender > kBaselines.back()) continue;
    std::vector<std::string> speeds;
    for (const Comparison& comparison : comparisons) {
      const auto& ours = comparison.position().steady;
      const auto& theirs = comparison.runs[column].steady;
      if (theirs && (!ours || beats(*theirs, *ours)))
        speeds.push_back(figure(comparison.speed / kRpm));
    }
    if (speeds.empty()) continue;
    text += fmt::format("`{}` leaves less ripple than `position` at {} rpm.\n",
                        name(comparisons[0].runs[column].contender), fmt::join(speeds, ", "));
  }
  return text;
}

}  // namespace

std::string simulation_text(const Controller& controller, Precision precision,
                            const std::vector<Comparison>& comparisons) {
  int total = 0;
  int failed = 0;
  for (const Comparison& comparison : comparisons) {
    total += count(comparison.checks);
    failed += static_cast<int>(std::ranges::count(comparison.checks, false, &Check::passed));
  }
  const RunResult& off = comparisons.front().off();
  const bool moves = off.steady && off.steady->moves;
  const char* when = moves ? "during the last quarter of the moves"
                     : comparisons.front().position().transients.empty()
                         ? "between the samples too"
                         : "in the steady run after the last event";
  return fmt::format(
      "{}, simulated in {}; ripple in rad/s, {}\n\n{}{}{}\n{}{}: {} of {} "
      "checks {}\n",
      title(controller.spec), c_type(precision), when,
      moves ? moves_table(comparisons) : ripple_table(comparisons), events_table(comparisons),
      checks_table(comparisons),
      winners(comparisons) + "Sensor: " + sensor_summary(controller.spec, comparisons) + ".\n",
      verdict(failed == 0 ? "PASS" : "FAIL", failed == 0), failed == 0 ? total : failed, total,
      failed == 0 ? "met" : "missed");
}

std::string batch_text(const Batch& batch, const BatchSummary& summary) {
  std::vector<Row> rows{{"", "least", "5 %", "median", "95 %", "most"}};
  const auto add_row = [&](const char* label, const Vector& values) {
    if (values.empty()) return;
    rows.push_back({label});
    for (const double value : values) rows.back().push_back(figure(value));
  };
  add_row("ripple RMS, rad/s", summary.ripple_rms);
  add_row("reduction, dB", summary.reduction_db);
  add_row("settling, periods", summary.settling_periods);
  std::string text =
      fmt::format("{}: {} simulated runs, seed {}\n\n{}", drive_name(batch.name), batch.size,
                  batch.seed, rows.size() > 1 ? table(rows, "lrrrrr") + "\n" : "");
  for (const auto& [check, failures] : summary.failures_by_check)
    text += fmt::format("{} failed {}\n", failures, printable(check));
  if (const std::optional<BatchRun>& worst = summary.worst) {
    const std::string deviation = worst->deviation.text();
    text += fmt::format("Worst: run {} at {}{}: {}{}. To replay it:\n  {}\n", worst->index,
                        rpm(worst->speed), deviation.empty() ? "" : " with " + deviation,
                        name(worst->outcome),
                        worst->reduction_db ? fmt::format(", {:.1f} dB", *worst->reduction_db) : "",
                        printable(summary.replay));
  }
  return text + verdict(summary.failures == 0 ? "PASS" : "FAIL", summary.failures == 0) +
         fmt::format(": {} of {} runs failed\n", summary.failures, batch.size);
}

}  // namespace posctl::cli
