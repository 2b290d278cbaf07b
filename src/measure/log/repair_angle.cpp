#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "core/error.hpp"
#include "core/text.hpp"
#include "measure/log/repair.hpp"

namespace posctl::logs {
namespace {

/// `step` less the multiple of `modulus` that brings it nearest to `expected`.
double unwrapped(double step, double modulus, double expected = 0) {
  if (modulus == 0 || std::abs(step - expected) < modulus / 2) return step;
  return step - modulus * std::round((step - expected) / modulus);
}

Range span_of(const Table& table, const Vector& column) {
  Range span{kInfinity, -kInfinity};
  for (std::size_t row = 0; row < column.size(); ++row) {
    if ((column[row] >= span.min && column[row] <= span.max) || table.gone(row)) continue;
    span = {std::min(span.min, column[row]), std::max(span.max, column[row])};
  }
  return span;
}

/// Whole numbers that stay within half a turn of zero, yet add up to turns, are no angle.
bool look_like_increments(const Table& table, const Vector& column, double turn) {
  double sum = 0;
  for (std::size_t row = 0; row < column.size(); ++row) {
    if (table.gone(row)) continue;
    if (std::abs(column[row]) >= turn / 2 || column[row] != std::round(column[row])) return false;
    sum += std::abs(column[row]);
  }
  // A counter of fewer bits than a turn stays there too, but it leaps across its range.
  const Range span = span_of(table, column);
  const Vector steps = sample_steps(table, column);
  const double range = span.max - span.min;
  const bool narrow_counter =
      range > 200 && std::max(quantile(steps, 1), -quantile(steps, 0)) > 0.75 * range;
  // Rounded increments go down as often as up. A position that creeps along does not.
  const auto ups = std::ranges::count_if(steps, [](double step) { return step > 0; });
  const auto downs = std::ranges::count_if(steps, [](double step) { return step < 0; });
  return sum > 2 * turn && 3 * std::min(ups, downs) > 2 * std::max(ups, downs) && !narrow_counter;
}

void sum_increments(const Table& table, Vector& column, Log& log) {
  double sum = 0;
  double increment = 0;
  for (std::size_t row = 0; row < column.size(); ++row) {
    if (table.gone(row)) {
      log.gaps.push_back(row);
    } else {
      increment = column[row];
    }
    column[row] = sum += increment;
  }
}

/// The size at which the column wraps, or 0. A wrap is a leap across most of the column's range
/// between two ordinary steps; those steps tell what the leap would have been without it.
double find_modulus(const Table& table, const Vector& column, double turn, double usual_step) {
  const Vector& time = table.values.of(Role::time);
  Vector sizes;
  Vector doubts;
  double largest = 0;
  // Far beyond the usual step, or as near to that as a fast shaft allows.
  const Range span = span_of(table, column);
  const double leap = std::min((span.max - span.min) / 2, std::max(20 * usual_step, turn / 4));
  for (std::size_t row = 2; row + 1 < column.size(); ++row) {
    const double step = column[row] - column[row - 1];
    if (std::abs(step) <= leap || table.gone(row - 1) || table.gone(row)) continue;
    largest = std::max(largest, std::abs(step));
    if (table.gone(row - 2) || table.gone(row + 1)) continue;
    const double before = column[row - 1] - column[row - 2];
    const double after = column[row + 1] - column[row];
    if (std::abs(before) > leap || std::abs(after) > leap || step * (before + after) > 0) continue;
    const double speed =
        (before + after) / (time[row - 1] - time[row - 2] + time[row + 1] - time[row]);
    const double size = std::abs(step - speed * (time[row] - time[row - 1]));
    if (!std::isfinite(size)) continue;
    sizes.push_back(size);
    doubts.push_back(std::abs(before) + std::abs(after));
  }
  // Noise can make every wrap flicker. Within one turn, a leap across it is a wrap all the same.
  const double otherwise = span.max - span.min < turn && largest > 0.75 * turn ? turn : 0;
  if (sizes.empty()) return otherwise;
  const double size = quantile(sizes, 0.5);
  const double doubt = quantile(doubts, 0.5) + 2 * usual_step + 1e-3 * size;
  const double turns = turn * std::max(1.0, std::round(size / turn));
  const double binary = std::exp2(std::round(std::log2(size)));
  // Many turns have a multiple near any size, so they count only where nothing else does.
  const bool is_binary =
      std::abs(binary - size) <= doubt && binary >= 256 && binary > span.max - span.min;
  const bool is_turns = std::abs(turns - size) <= doubt && (turns == turn || sizes.size() > 1);
  if (is_turns && (!is_binary || (turns == turn && turn > span.max - span.min))) return turns;
  if (is_binary) return binary;
  const bool regular = sizes.size() > 2 && quantile(sizes, 0.75) - quantile(sizes, 0.25) <= doubt &&
                       size > 4 * doubt;
  if (!regular) return otherwise;
  throw input_error(
      "--wraps-at",
      fmt::format("the angle wraps at about {}, but a turn is {}", figure(size), figure(turn, 7)),
      "check the angle's unit and --counts-per-rev, or add --wraps-at with the exact value");
}

/// Drops a row that lies far from both its neighbours, as after a bit error or a lost digit.
void drop_spikes(Table& table, const Vector& column, double modulus, double far) {
  for (std::size_t row = 1; row + 1 < column.size(); ++row) {
    const auto apart = [&](std::size_t a, std::size_t b) {
      return std::abs(unwrapped(column[a] - column[b], modulus));
    };
    if (apart(row, row - 1) <= far || table.gone(row - 1) || table.gone(row) || table.gone(row + 1))
      continue;
    if (apart(row + 1, row) > far && apart(row + 1, row - 1) < far / 2) {
      table.drop(row, "have an angle far from both its neighbours");
    }
  }
}

/// Across a hole the shaft may have turned more than half the modulus: it is taken to have kept
/// its speed.
void unwrap(const Table& table, Vector& column, double modulus) {
  constexpr double kLongStep = 1.5;
  constexpr double kAveraging = 1.0 / 16;
  const Vector& time = table.values.of(Role::time);
  const double usual_time = quantile(sample_steps(table, time), 0.5);
  std::optional<std::size_t> last;
  double wraps = 0;
  double usual_step = 0;
  for (std::size_t row = 0; row < column.size(); ++row) {
    if (table.gone(row)) continue;
    if (last) {
      const double elapsed = time[row] - time[*last];
      const bool hole = elapsed > kLongStep * usual_time && usual_time > 0;
      const double raw = column[row] + wraps * modulus - column[*last];
      const double step = unwrapped(raw, modulus, hole ? usual_step * elapsed / usual_time : 0);
      if (step != raw) wraps += std::round((step - raw) / modulus);
      if (!hole) usual_step += kAveraging * (step - usual_step);
    }
    column[row] += wraps * modulus;
    last = row;
  }
}

}  // namespace

void repair_angle(Table& table, double turn, std::string_view name, const LogOptions& options,
                  Log& log) {
  Vector& column = table.values.of(Role::angle);
  if (std::abs(turn - std::round(turn)) < 1e-9 * turn) turn = std::round(turn);
  const bool named = names_increments(name);
  if (options.increments
          ? *options.increments
          : !options.wraps_at && (named || look_like_increments(table, column, turn))) {
    sum_increments(table, column, log);
    log.notes.push_back(
        fmt::format("The angle is read as increments, and summed.{}",
                    options.increments ? "" : " If it is a position, add --angle-is position."));
    return;
  }
  Vector steps = sample_steps(table, column);
  std::erase(steps, 0.0);
  for (double& step : steps) step = std::abs(step);
  const double modulus = options.wraps_at ? *options.wraps_at
                                          : find_modulus(table, column, turn, quantile(steps, 0.5));
  for (double& step : steps) step = std::abs(unwrapped(step, modulus));
  constexpr double kFar = 8;  // times nearly the largest step
  if (!steps.empty()) drop_spikes(table, column, modulus, kFar * quantile(steps, 0.95));
  if (modulus == 0) return;
  unwrap(table, column, modulus);
  log.wraps_at = modulus;
  log.notes.push_back(fmt::format("The angle wraps at {}, and is counted on.",
                                  modulus < 1e9 ? figure(modulus, 7) : fmt::format("{}", modulus)));
}

}  // namespace posctl::logs
