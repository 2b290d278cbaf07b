// Logs that tell when edges passed: as their times, as the intervals between them, or as a signal.

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "core/error.hpp"
#include "core/text.hpp"
#include "measure/log/repair.hpp"

namespace posctl::logs {
namespace {

/// Counts edges from the intervals between rows. A shaft cannot lose half its speed for one edge
/// and have it back at the next, so such an interval spans edges that are missing.
class EdgeCounter {
 public:
  double usual_interval() const { return before_; }

  /// Returns the count at the end of `interval`.
  double pass(double interval, double next_interval) {
    constexpr double kSteady = 0.25;  // how far the intervals on both sides may differ
    constexpr double kNearlyTwo = 1.7;
    double edges = 1;
    if (before_ > 0 && std::abs(next_interval / before_ - 1) < kSteady) {
      const double ratio = 2 * interval / (before_ + next_interval);
      if (ratio > kNearlyTwo && ratio < kGapSteps) edges = std::round(ratio);
    }
    missing_ += edges - 1;
    before_ = interval / edges;
    return count_ += edges;
  }

  void report(Log& log) const {
    if (missing_ == 0) return;
    log.notes.push_back(
        fmt::format("{} edges are missing, as on a wheel with a gap. They are counted, so "
                    "--counts-per-rev must include them.",
                    missing_));
  }

 private:
  double before_ = 0;
  double count_ = 0;
  double missing_ = 0;
};

/// Whether a column of 0 and one other value is a logic signal. Increments of under a count a row
/// have those values too, but never stay both high and low for long, nor alternate throughout, as
/// a signal does that is saved at its changes.
bool is_logic_signal(const Table& table, const Source& source) {
  constexpr double kNearlyAllPulses = 0.9;
  const Vector& column = table.values.of(Role::angle);
  double high = 0;
  std::size_t highs = 0;  // rows of the pulse that is under way
  std::size_t lows = 0;   // and after it
  double pulses = 0, wide = 0, slow = 0, alternating = 0;
  for (std::size_t row = 0; row < column.size(); ++row) {
    if (table.gone(row)) continue;
    if (column[row] == 0) {
      lows += highs > 0 ? 1 : 0;
      continue;
    }
    if (column[row] < 0 || (high != 0 && column[row] != high)) return false;
    high = column[row];
    if (lows > 0) {
      ++pulses;
      wide += highs > 1 ? 1 : 0;
      slow += highs > 1 && lows > 1 ? 1 : 0;
      alternating += highs == 1 && lows == 1 ? 1 : 0;
      highs = lows = 0;
    }
    ++highs;
  }
  if (pulses < kLeastRows) return false;
  if (slow > kNearlyAllPulses * pulses || alternating >= pulses - 2) return true;
  if (wide == 0 && high == 1) return false;  // Its sum is then the number of its pulses.
  throw input_error("--angle-is",
                    fmt::format("column {} holds only 0 and {}: a logic signal, or increments",
                                source.column + 1, figure(high)),
                    "add --angle-is levels or --angle-is increments");
}

}  // namespace

void sum_intervals(Table& table, bool edges, Log& log) {
  Vector& interval = table.values.of(Role::interval);
  for (std::size_t row = 0; row < interval.size(); ++row) {
    if (!table.gone(row) && interval[row] <= 0)
      table.drop(row, "have an interval that is not positive");
  }
  EdgeCounter counter;
  double time = 0;
  for (std::size_t row = 0; row < interval.size(); ++row) {
    const double span = table.gone(row) ? counter.usual_interval() : interval[row];
    if (table.gone(row)) log.gaps.push_back(row);
    const double count =
        counter.pass(span, edges && row + 1 < interval.size() ? interval[row + 1] : 0);
    if (edges) table.values.of(Role::angle).push_back(count);
    interval[row] = time += span;
  }
  table.values.of(Role::time).swap(interval);
  counter.report(log);
}

void count_edges(Table& table, Log& log) {
  const Vector& time = table.values.of(Role::time);
  Vector& angle = table.values.of(Role::angle);
  angle.assign(table.rows(), 0);
  EdgeCounter counter;
  for (std::size_t row = table.next_kept(0), last = row; row < table.rows();) {
    const std::size_t next = table.next_kept(row + 1);
    angle[row] =
        counter.pass(time[row] - time[last], next < table.rows() ? time[next] - time[row] : 0);
    last = row;
    row = next;
  }
  counter.report(log);
}

bool keep_rising_edges(Table& table, const Source& source, const LogOptions& options, Log& log) {
  if (options.angle_is ? options.angle_is != AngleIs::levels
                       : names_increments(source.name) || !is_logic_signal(table, source))
    return false;
  const Vector& column = table.values.of(Role::angle);
  const Range levels = range_of(table, column);
  // A Schmitt trigger at a third and two thirds, for a signal from an oscilloscope.
  const double third = (levels.max - levels.min) / 3;
  bool high = true;
  for (std::size_t row = 0; row < column.size(); ++row) {
    if (table.gone(row)) continue;
    const bool was_high = high;
    high = column[row] > (high ? levels.min + third : levels.max - third);
    if (was_high || !high) table.leave_out(row);
  }
  log.notes.emplace_back(
      "The angle is read as a logic signal, and each rise as a count forwards. So "
      "--counts-per-rev is the pulses of this one channel in a turn.");
  return true;
}

}  // namespace posctl::logs
