#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "core/error.hpp"
#include "measure/log/repair.hpp"

namespace posctl::logs {
namespace {

/// The modulus of the timer that falls by `fall`, to `value`, in about a step; or 0.
double timer_modulus(double value, double fall, double step, bool clock) {
  constexpr double kHour = 3600;
  const Vector moduli = clock ? Vector{kHour, 12 * kHour, 24 * kHour}
                              : Vector{std::exp2(std::ceil(std::log2(fall + step / 2))),
                                       std::pow(10, std::ceil(std::log10(fall + step / 2)))};
  for (const double modulus : moduli) {
    // A fall of a few steps is a row out of place.
    if (fall > 2 * kGapSteps * step && modulus > fall + std::max(value, 0.0) &&
        modulus - fall <= kGapSteps * step)
      return modulus;
  }
  return 0;
}

class TimeRepair {
 public:
  TimeRepair(Table& table, double step, bool clock, bool coarse, Log& log)
      : table_(table),
        time_(table.values.of(Role::time)),
        log_(log),
        step_(step),
        clock_(clock),
        coarse_(coarse) {}

  void run() {
    std::size_t last = table_.next_kept(0);
    for (std::size_t row = table_.next_kept(last + 1); row < time_.size();
         row = table_.next_kept(row + 1)) {
      const double advance = time_[row] + offset_ - time_[last];
      if ((advance > 0 && advance <= kGapSteps * step_) || place(row, last, advance)) {
        time_[row] += offset_;
        last = row;
      }
    }
    if (modulus_ > 0) {
      log_.notes.push_back(
          clock_ ? "The clock passes its last hour or minute, and is counted on."
                 : fmt::format("The timer wraps at {}, and is counted on.", modulus_));
    }
    if (restarts_ > 0) {
      log_.notes.push_back(
          fmt::format("The time starts again {} time(s). Each part is put after the one before it.",
                      restarts_));
    }
  }

 private:
  bool same_values(std::size_t a, std::size_t b) const {
    return std::ranges::all_of(table_.values, [&](const Vector& column) {
      return column.empty() || &column == &time_ || column[a] == column[b];
    });
  }

  /// Whether a recent row had this time and these values.
  bool repeats(std::size_t row, std::size_t last) const {
    constexpr std::size_t kRecent = 1024;
    const double time = time_[row] + offset_;
    for (std::size_t earlier = last + 1; earlier-- > last - std::min(last, kRecent);) {
      if (table_.gone(earlier)) continue;
      if (time_[earlier] <= time) return time_[earlier] == time && same_values(earlier, row);
    }
    return false;
  }

  /// Whether the rows from here on rise for a while without reaching `time`.
  bool starts_again(std::size_t row, double time) const {
    constexpr int kRows = 8;
    const double start = time_[row];
    for (int i = 0; i < kRows; ++i) {
      const std::size_t next = table_.next_kept(row + 1);
      if (next >= time_.size() || time_[next] < time_[row] || time_[next] + offset_ > time)
        return false;
      row = next;
    }
    return coarse_ || time_[row] > start;
  }

  /// Whether a row whose time stands, falls or leaps is kept.
  bool place(std::size_t row, std::size_t last, double advance) {
    const auto drop = [&](const char* reason) {
      table_.drop(row, reason);
      return false;
    };
    if (advance > 0) {
      const std::size_t next = table_.next_kept(row + 1);
      const bool returns =
          next < time_.size() && time_[next] < time_[row] && time_[next] + offset_ >= time_[last];
      return !returns || drop("have a time out of order");
    }
    if (advance == 0) {
      return coarse_ || drop(same_values(last, row) ? "repeat an earlier row"
                                                    : "have the time of the row before");
    }
    const std::size_t next = table_.next_kept(row + 1);
    const bool stays_back = next >= time_.size() || time_[next] + offset_ < time_[last];
    const double modulus = modulus_ > 0 && -advance > modulus_ / 2 && -advance < modulus_
                               ? modulus_
                               : timer_modulus(time_[row], -advance, step_, clock_);
    if (modulus > 0 && stays_back) {
      offset_ += modulus_ = modulus;
      return true;
    }
    if (repeats(row, last)) return drop("repeat an earlier row");
    if (!starts_again(row, time_[last])) return drop("have a time out of order");
    offset_ += step_ - advance;
    ++restarts_;
    log_.restarts.push_back(row);
    return true;
  }

  Table& table_;
  Vector& time_;
  Log& log_;
  double step_;
  bool clock_;
  bool coarse_;
  double offset_ = 0;
  double modulus_ = 0;
  int restarts_ = 0;
};

/// Spaces the rows evenly between the holes. The last tick of each part is only partly filled, so
/// the rate comes from the first rows of two ticks.
void spread_evenly(Table& table, double tick) {
  Vector& time = table.values.of(Role::time);
  std::vector<std::size_t> ticks;  // the first row of each
  const auto spread = [&](std::size_t end) {
    const std::size_t first = ticks[ticks.size() > 2 ? 1 : 0];
    const double start = time[first];
    const double step =
        ticks.size() > 1 ? (time[ticks.back()] - start) / static_cast<double>(ticks.back() - first)
                         : tick / static_cast<double>(end - first);
    for (std::size_t row = ticks[0]; row < end; ++row) {
      time[row] = start + step * (static_cast<double>(row) - static_cast<double>(first));
    }
    ticks.clear();
  };
  for (std::size_t row = 0; row < time.size(); ++row) {
    if (table.gone(row) || (!ticks.empty() && time[row] == time[ticks.back()])) continue;
    if (!ticks.empty() && time[row] - time[ticks.back()] > kGapSteps * tick) spread(row);
    ticks.push_back(row);
  }
  if (!ticks.empty()) spread(time.size());
}

/// Whether rows that differ often share a time: the clock is slower than the rows.
bool is_coarse(const Table& table) {
  constexpr std::size_t kSample = 20000;
  constexpr std::size_t kRowsToShared = 20;  // a rarer one is a fault, and is dropped
  const Vector& time = table.values.of(Role::time);
  std::size_t shared = 0;
  std::size_t changes = 0;
  for (std::size_t row = time.size() / 2 - std::min(time.size(), kSample) / 2 + 1,
                   end = std::min(time.size(), row + kSample);
       row < end; ++row) {
    const auto differs = [&](const Vector& column) {
      return !column.empty() && &column != &time && column[row] != column[row - 1];
    };
    if (table.gone(row) || table.gone(row - 1) || std::ranges::none_of(table.values, differs))
      continue;
    ++changes;
    shared += time[row] == time[row - 1] ? 1 : 0;
  }
  return kRowsToShared * shared > changes;
}

}  // namespace

void repair_time(Table& table, bool clock, Log& log) {
  Vector steps = sample_steps(table, table.values.of(Role::time));
  std::erase(steps, 0.0);
  constexpr double kMostAgainst = 0.3;  // of the steps may go the other way
  if (steps.empty() ||
      (quantile(steps, kMostAgainst) < 0 && quantile(steps, 1 - kMostAgainst) > 0)) {
    throw input_error("--time", "the time does not advance from row to row",
                      "check the column; give the times between rows as --interval, or use --rate");
  }
  const double step = quantile(steps, 0.5);
  if (step < 0) {
    table.reverse();
    log.notes.emplace_back("The newest row comes first, so the log is read from its end.");
  }
  const bool coarse = is_coarse(table);
  TimeRepair(table, std::abs(step), clock, coarse, log).run();
  if (coarse) {
    spread_evenly(table, std::abs(step));
    log.notes.emplace_back(
        "Several rows share each time, so the rows are taken to be evenly spaced.");
  }
}

}  // namespace posctl::logs
