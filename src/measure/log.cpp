#include "measure/log.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <filesystem>
#include <fstream>
#include <iostream>
#include <sstream>

#include "core/error.hpp"
#include "core/limits.hpp"
#include "core/text.hpp"
#include "measure/log/arrays.hpp"
#include "measure/log/repair.hpp"
#include "text/file.hpp"
#include "text/path.hpp"

namespace posctl {
namespace {

using logs::kLeastRows;
using logs::Role;

constexpr double kLongestExactTime = 1e7;  // s: a double still holds it to 2 ns
constexpr double kShortestStep = 1e-12;    // s
constexpr double kLargestValue = 1e15;     // in SI; no motor comes near it

void check_options(const LogOptions& options) {
  const std::pair<const char*, std::optional<double>> positive[] = {
      {"--rate", options.rate},
      {"--counts-per-rev", options.counts_per_rev},
      {"--wraps-at", options.wraps_at}};
  for (const auto& [flag, value] : positive) {
    if (value && !(*value > 0 && *value < kLargestValue)) {
      throw input_error(flag, fmt::format("{} is out of range", figure(*value)),
                        "give a positive number");
    }
  }
}

void require_rows(const logs::Table& table) {
  std::size_t rows = 0;
  for (std::size_t row = 0; row < table.rows() && rows < kLeastRows; ++row)
    rows += table.gone(row) ? 0 : 1;
  if (rows == kLeastRows) return;
  std::string message =
      fmt::format("{} rows can be used, and at least {} are needed", rows, kLeastRows);
  for (const DroppedRows& one : table.dropped) {
    message += fmt::format("; {} {}, from line {}", one.rows, one.reason, one.first_line);
  }
  throw input_error("", message, "check the columns, or record for longer");
}

Vector count_rows(std::size_t rows) {
  Vector numbers(rows);
  for (std::size_t row = 0; row < rows; ++row) numbers[row] = static_cast<double>(row);
  return numbers;
}

void scale_column(logs::Table& table, Role role, double scale) {
  Vector& column = table.values.of(role);
  for (std::size_t row = 0; row < column.size(); ++row) {
    column[row] *= scale;
    if (std::abs(column[row]) < kLargestValue || table.gone(row)) continue;
    const std::string name = logs::role_name(role);
    throw input_error("--" + name,
                      fmt::format("the {} reaches {} in SI units", name, figure(column[row])),
                      "check the column and its unit");
  }
}

/// Makes the time and the angle, and brings every column to SI.
void repair(logs::Table& table, const logs::Sources& sources, const LogOptions& options, Log& log) {
  logs::ByRole<double> scales{};
  for (int role = 0; role < logs::kRoles; ++role)
    scales[role] = sources[role].value_or(logs::Source{}).scale;
  const std::optional<logs::Source>& angle = sources.of(Role::angle);
  log.at_edges = !angle && !sources.of(Role::speed);
  if (const std::optional<logs::Source>& time = sources.of(Role::time)) {
    logs::repair_time(table, time->clock, log);
    if (log.at_edges) {
      logs::count_edges(table, log);
      log.notes.emplace_back("Each row is taken to be the time of an edge.");
    }
  } else if (!sources.of(Role::interval)) {
    table.values.of(Role::time) = count_rows(table.rows());
    scales.of(Role::time) = 1 / options.rate.value_or(1);
    if (!options.rate) log.notes.emplace_back("No time is read, so each row counts as a second.");
  } else {
    logs::sum_intervals(table, log.at_edges, log);
    scales.of(Role::time) = scales.of(Role::interval);
  }
  if (angle && logs::keep_rising_edges(table, *angle, options, log)) {
    log.at_edges = true;
    logs::count_edges(table, log);
  } else if (angle) {
    logs::repair_angle(table, Role::angle, *angle, options, log);
  }
  if (const std::optional<logs::Source>& reference = sources.of(Role::reference))
    logs::repair_angle(table, Role::reference, *reference, options, log);
  if (angle ? angle->counts : log.at_edges) log.counts_per_rev = options.counts_per_rev;
  if (log.at_edges && !angle) scales.of(Role::angle) = kTwoPi / options.counts_per_rev.value_or(1);
  for (int role = 0; role < logs::kRoles; ++role) {
    scale_column(table, static_cast<Role>(role), scales[role]);
  }
  log.time_origin = static_cast<double>(table.time_origin) * scales.of(Role::time);
}

/// Short times count as logged. Long ones count from the first row, so that steps keep their
/// digits.
void settle_origin(logs::Table& table, Log& log) {
  Vector& time = table.values.of(Role::time);
  std::size_t first = 0;
  while (table.gone(first)) ++first;
  const bool long_stamps = log.time_origin + time[first] > kLongestExactTime;
  const double shift = long_stamps ? -time[first] : log.time_origin;
  log.time_origin -= shift;
  if (shift != 0) {
    for (double& value : time) value += shift;
  }
  if (long_stamps)
    log.notes.push_back(
        fmt::format("Times count from the first row, which is at {:.3f} s.", log.time_origin));
}

/// Leaves out the rows beyond --from and --to, and any that rounding has left out of order.
void select_rows(logs::Table& table, const LogOptions& options, Log& log) {
  const Vector& time = table.values.of(Role::time);
  const Range wanted{log.moment(options.from.value_or(-kInfinity)),
                     log.moment(options.to.value_or(kInfinity))};
  Range all{kInfinity, -kInfinity};
  std::size_t kept = 0;
  for (std::size_t row = 0; row < time.size(); ++row) {
    if (table.gone(row)) continue;
    if (!(time[row] - all.max >= kShortestStep)) {
      table.drop(row, "have a time out of order");
      continue;
    }
    all = {std::min(all.min, time[row]), time[row]};
    if (time[row] < wanted.min || time[row] > wanted.max) {
      table.leave_out(row);
    } else {
      ++kept;
    }
  }
  if (kept < kLeastRows && (options.from || options.to)) {
    throw input_error(
        options.from ? "--from" : "--to",
        fmt::format("{} rows lie between --from and --to; the log runs from {} to {} s", kept,
                    figure(all.min, 7), figure(all.max, 7)),
        "give times as the log counts them");
  }
}

/// An angle that takes the same step in every row, at uneven times, was logged at its edges.
void notice_edges(Log& log) {
  constexpr double kPrinting = 2e-3;  // of a step
  if (log.angle.empty() || log.at_edges || !log.reference.empty()) return;
  const auto even = [](const Vector& values) {
    const double step = (values.back() - values.front()) / static_cast<double>(values.size() - 1);
    const auto odd = [&](double a, double b) {
      return !(std::abs(b - a - step) < kPrinting * std::abs(step));
    };
    return std::ranges::adjacent_find(values, odd) == values.end();
  };
  log.at_edges = even(log.angle) && !even(log.time);
  if (log.at_edges)
    log.notes.emplace_back(
        "The angle takes the same step in each row, so each row is taken to be an edge.");
}

void find_gaps(Log& log) {
  const std::size_t known = log.gaps.size();
  // Between edges a long step is a slow shaft.
  for (std::size_t row = 1; row < log.rows() && !log.at_edges; ++row) {
    if (log.time[row] - log.time[row - 1] > logs::kGapSteps * log.step) log.gaps.push_back(row);
  }
  if (log.gaps.size() > known) {
    log.notes.push_back(fmt::format("The log has {} gap(s) in time, the first after {} s.",
                                    log.gaps.size() - known,
                                    figure(log.time[log.gaps[known] - 1], 7)));
  }
  std::ranges::sort(log.gaps);
  log.gaps.erase(std::unique(log.gaps.begin(), log.gaps.end()), log.gaps.end());
}

/// The columns that the flags and the header choose, as they were logged.
std::pair<logs::Sources, logs::Table> read_columns(logs::Input& input, const std::string& path,
                                                   const LogOptions& options, Log& log) {
  if (const std::optional<logs::Arrays> arrays = logs::read_arrays(input, path)) {
    log.notes = arrays->notes;
    log.restarts = arrays->restarts;
    const logs::Sources sources = logs::choose_columns(arrays->layout(), options, log);
    return {sources, arrays->table(sources)};
  }
  logs::LineBlocks blocks(input);
  const std::string_view first_block = blocks.next();
  const logs::Layout layout = logs::find_layout(first_block, options.decimal_mark);
  const logs::Sources sources = logs::choose_columns(layout, options, log);
  if (layout.decimal_mark == ',') log.notes.emplace_back("A comma is read as the decimal mark.");
  return {sources, logs::read_table(blocks, first_block, layout, sources, options.progress)};
}

Log read_input(logs::Input& input, const std::string& path, const LogOptions& options) {
  Log log;
  auto [sources, table] = read_columns(input, path, options, log);
  require_rows(table);
  repair(table, sources, options, log);
  require_rows(table);
  settle_origin(table, log);
  select_rows(table, options, log);
  require_rows(table);
  log.gaps.insert(log.gaps.end(), log.restarts.begin(), log.restarts.end());
  log.gaps = table.renumbered(log.gaps);
  log.restarts = table.renumbered(log.restarts);
  table.compact();
  log.step = logs::quantile(logs::sample_steps(table, table.values.of(Role::time)), 0.5);
  log.time = std::move(table.values.of(Role::time));
  log.angle = std::move(table.values.of(Role::angle));
  log.speed = std::move(table.values.of(Role::speed));
  log.input = std::move(table.values.of(Role::input));
  log.set_point = std::move(table.values.of(Role::set_point));
  log.reference = std::move(table.values.of(Role::reference));
  log.dropped = std::move(table.dropped);
  notice_edges(log);
  find_gaps(log);
  return log;
}

Log read_named(std::istream& stream, std::size_t size, const std::string& name,
               const std::string& path, const LogOptions& options) {
  check_options(options);
  try {
    logs::Input input(stream, size, limits::kLogBytes);
    Log log = read_input(input, path, options);
    log.file = name;
    return log;
  } catch (Error& error) {
    error.file = name;
    throw;
  }
}

}  // namespace

Log read_log(const std::string& path, const LogOptions& options) {
  if (path == "-") return read_named(std::cin, 0, "standard input", "", options);
  std::ifstream stream(path, std::ios::binary);
  std::error_code no_size;
  // read_file() says why, in the words used for every other file.
  if (!stream || std::filesystem::is_directory(path_of(path), no_size)) read_file(path, 0);
  const std::uintmax_t size = std::filesystem::file_size(path_of(path), no_size);
  return read_named(stream, no_size ? 0 : size, path, path, options);
}

Log parse_log(std::string_view bytes, const std::string& name, const LogOptions& options) {
  std::istringstream stream{std::string(bytes)};
  return read_named(stream, bytes.size(), name, "", options);
}

double parse_moment(std::string_view text, const std::string& flag) {
  const std::optional<double> clock = logs::clock_time(text);
  return clock ? *clock : parse_quantity(text, Dimension::time, flag);
}

}  // namespace posctl
