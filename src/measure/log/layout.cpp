#include "measure/log/layout.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>

#include "core/error.hpp"
#include "core/limits.hpp"
#include "core/typed_text.hpp"
#include "measure/log/lines.hpp"
#include "measure/log/names.hpp"

namespace posctl::logs {
namespace {

constexpr std::size_t kSampleLines = 2000;

/// The "rpm" of "12.5 rpm", or nothing.
std::string_view unit_behind(std::string_view cell) {
  const std::string_view unit = trimmed(cell.substr(cell.find_last_of("0123456789") + 1));
  return !unit.empty() && unit.size() < cell.size() && is_any_unit(unit) ? unit : "";
}

bool holds_value(std::string_view cell) {
  if (cell.find_first_of("0123456789") == std::string_view::npos) return false;
  cell = without_unit(cell, unit_behind(cell));
  return cell_number(cell, '.') || cell_number(cell, ',') || clock_time(cell);
}

/// The lines that are rows, under one way to split them.
struct Reading {
  char separator = ',';
  double score = 0;
  std::vector<std::size_t> lines;
  std::vector<Cells> rows;
};

Reading split_by(const Cells& lines, char separator) {
  std::map<std::pair<std::size_t, std::size_t>, Reading> by_shape;
  Cells cells;
  for (std::size_t i = 0; i < lines.size(); ++i) {
    if (comment_text(lines[i])) continue;
    split(lines[i], separator, cells);
    const auto values = static_cast<std::size_t>(std::ranges::count_if(cells, holds_value));
    if (values == 0) continue;
    const std::size_t width = filled_width(cells);
    Reading& reading = by_shape[{width, values}];
    // The wrong separator can give as many numbers, but then with text between them.
    reading.score += static_cast<double>(values * values) / static_cast<double>(width);
    reading.lines.push_back(i);
    reading.rows.push_back(cells);
  }
  Reading best;
  for (auto& [shape, reading] : by_shape) {
    if (reading.score > best.score) best = std::move(reading);
  }
  best.separator = separator;
  return best;
}

/// The decimal mark that this cell proves, or 0. "1,234" proves nothing; "0,234" and "1,23" do.
char proven_mark(std::string_view cell) {
  const std::size_t last = cell.find_last_of(".,");
  if (last == std::string_view::npos || !holds_value(cell) || clock_time(cell)) return 0;
  const char mark = cell[last];
  const std::size_t first = cell.find_first_of(".,");
  if (first != last) return cell[first] != mark ? mark : mark == '.' ? ',' : '.';
  const std::size_t digits = cell.find_first_of("0123456789");
  const bool could_group =
      cell.size() - last == 4 && digits < last && last - digits <= 3 && cell[digits] != '0';
  return could_group ? '\0' : mark;
}

char find_decimal_mark(const Reading& reading) {
  std::map<char, int> proofs;
  std::string_view doubtful;
  for (const Cells& row : reading.rows) {
    for (const std::string_view cell : row) {
      ++proofs[proven_mark(without_unit(cell, unit_behind(cell)))];
      if (reading.separator == ';' && doubtful.empty() &&
          cell.find('.') != std::string_view::npos && cell_number(cell, ',')) {
        doubtful = cell;
      }
      if (cell.find(',') != std::string_view::npos && cell_number(cell, ',')) doubtful = cell;
    }
  }
  if (proofs[','] != proofs['.']) return proofs[','] > proofs['.'] ? ',' : '.';
  if (doubtful.empty()) return '.';
  // Spreadsheets use semicolons where the comma is the decimal mark.
  if (reading.separator == ';' && doubtful.find(',') != std::string_view::npos) return ',';
  throw input_error("--decimal",
                    fmt::format("\"{}\" is ambiguous: the mark can be for thousands or decimals",
                                excerpt(doubtful)),
                    "add --decimal comma or --decimal point");
}

/// Fills in the columns if the lines are "name:value" pairs. A name that is rare is a banner's.
bool find_labels(const Cells& lines, double score_to_beat, Layout& layout) {
  std::vector<std::pair<Labelled, std::size_t>> names;  // each with its uses
  std::vector<Labelled> pairs;
  std::vector<Cells> names_by_line(lines.size());
  std::size_t most = 0;
  for (std::size_t i = 0; i < lines.size() && names.size() <= limits::kLogColumns; ++i) {
    if (comment_text(lines[i])) continue;
    split_labelled(lines[i], layout.decimal_mark, pairs);
    for (const Labelled& pair : pairs) {
      if (!holds_value(pair.value)) continue;
      auto known =
          std::ranges::find(names, pair.name, [](const auto& one) { return one.first.name; });
      if (known == names.end()) known = names.insert(known, {pair, 0});
      most = std::max(most, ++known->second);
      names_by_line[i].push_back(pair.name);
    }
  }
  std::erase_if(names, [&](const auto& one) { return 2 * one.second <= most; });
  if (most < 2 || static_cast<double>(most * names.size()) < score_to_beat) return false;
  const auto starts_row = [&](const Cells& line) {
    return !line.empty() && line[0] == names[0].first.name;
  };
  const auto whole_rows = std::ranges::count_if(
      names_by_line, [&](const Cells& line) { return line.size() >= names.size(); });
  layout.labelled = true;
  layout.monitor_time = names[0].first.stamp.has_value();
  layout.spans_lines = 2 * static_cast<std::size_t>(whole_rows) < most;
  layout.first_line = std::ranges::find_if(names_by_line, starts_row) - names_by_line.begin();
  if (layout.first_line == lines.size()) layout.first_line = 0;
  layout.width = layout.padded_width = names.size();
  for (const auto& [pair, uses] : names) {
    layout.columns.push_back({readable(pair.name), readable(pair.unit), std::string(pair.value),
                              clock_time(pair.value).has_value(), true, false,
                              std::string(pair.name)});
  }
  return true;
}

/// Whether a line is a row, if perhaps a damaged one: it has a number where the rows do.
bool is_row(std::string_view line, const Layout& layout) {
  Cells cells;
  split(line, layout.separator, cells);
  if (comment_text(line) || cells.size() < layout.width) return false;
  for (std::size_t i = 0; i < layout.width; ++i) {
    const bool marked_missing = cells[i].size() > 1 && cell_number(cells[i], layout.decimal_mark);
    if (layout.columns[i].numeric && (holds_value(cells[i]) || marked_missing)) return true;
  }
  return false;
}

void describe_rows(const Cells& lines, const Reading& reading, Layout& layout) {
  const Cells& typical = reading.rows[reading.rows.size() / 2];
  layout.separator = reading.separator;
  layout.width = filled_width(typical);
  layout.padded_width = typical.size();
  for (const std::string_view cell : typical) {
    const bool numeric = holds_value(cell);
    const std::string unit(numeric ? unit_behind(cell) : "");
    layout.columns.push_back({{}, unit, {}, clock_time(cell).has_value(), numeric, !unit.empty()});
  }
  // A lone line of numbers before the header is the end of an earlier run.
  const auto followed = [&](std::size_t row) {
    const std::string_view next = lines[reading.lines[row] + 1];
    return reading.lines[row + 1] - reading.lines[row] <= 2 &&
           (is_row(next, layout) || trimmed(next).empty());
  };
  std::size_t first = 0;
  while (first + 1 < reading.rows.size() && !followed(first)) ++first;
  if (first + 1 == reading.rows.size()) first = 0;
  for (std::size_t i = 0; i < layout.width; ++i) layout.columns[i].example = reading.rows[first][i];
  layout.first_line = reading.lines[first];
  while (layout.first_line > 0 && is_row(lines[layout.first_line - 1], layout)) --layout.first_line;
  Cells above(lines.begin(), lines.begin() + static_cast<std::ptrdiff_t>(layout.first_line));
  std::erase_if(above, [&](std::string_view line) { return is_row(line, layout); });
  read_header(above, layout);
  while (layout.columns.size() > layout.width && layout.columns.back().name.empty())
    layout.columns.pop_back();
}

/// Under a header with no comma, "1,5" is one number and not two.
bool one_column_of_decimals(const Cells& lines, const Reading& by_comma) {
  if (by_comma.rows.empty() || by_comma.rows[0].size() != 2 || by_comma.lines[0] == 0) return false;
  const std::string_view above = trimmed(lines[by_comma.lines[0] - 1]);
  const std::string_view name = trimmed(above.substr(0, above.find_first_of("([")));
  return !name.empty() && !comment_text(above) &&
         name.find_first_of(",; \t") == std::string_view::npos &&
         above.find(',') == std::string_view::npos &&
         std::ranges::all_of(by_comma.lines, [&](std::size_t line) {
           return cell_number(trimmed(lines[line]), ',').has_value();
         });
}

Layout layout_of(std::string_view block, std::optional<char> decimal_mark, bool loggers) {
  std::string_view first_block = block;
  Cells lines;
  std::size_t stamped = 0;
  std::size_t prefixed = 0;
  std::size_t filled = 0;
  while (!first_block.empty() && filled < kSampleLines) {
    std::string_view line = take_line(first_block);
    filled += line.empty() ? 0 : 1;
    std::optional<double> time = take_monitor_time(line);
    prefixed += loggers && take_logger_prefix(line, time) ? 1 : 0;
    stamped += time ? 1 : 0;
    lines.push_back(line);
  }
  if (prefixed > 0 && 2 * prefixed < filled) return layout_of(block, decimal_mark, false);
  Reading best;
  for (const char separator : {';', '\t', ',', '|', ' '}) {
    Reading reading = split_by(lines, separator);
    if (separator == ',' && best.score > 0 && filled_width(best.rows[0]) == 1 &&
        (decimal_mark == ',' || one_column_of_decimals(lines, reading))) {
      continue;
    }
    if (reading.score > best.score) best = std::move(reading);
  }
  Layout layout;
  layout.decimal_mark = decimal_mark.value_or('.');
  if (!find_labels(lines, best.score, layout)) {
    if (best.rows.empty()) {
      throw input_error(
          "",
          filled == 0
              ? "the log is empty"
              : fmt::format("there is no row of numbers in the first {} lines", lines.size()),
          "give a text file with a row of numbers for each sample");
    }
    if (!decimal_mark) layout.decimal_mark = find_decimal_mark(best);
    if (best.rows[0].size() > limits::kLogColumns) {
      throw input_error("",
                        fmt::format("a row has {} cells; the limit is {}", best.rows[0].size(),
                                    limits::kLogColumns),
                        "give a row for each sample, and a column for each quantity");
    }
    describe_rows(lines, best, layout);
  }
  layout.prefixed = prefixed > 0;
  layout.monitor_time = layout.monitor_time || 2 * stamped > filled;
  if (layout.monitor_time) layout.columns.push_back({"monitor", {}, {}, true, true});
  return layout;
}

}  // namespace

Layout find_layout(std::string_view first_block, std::optional<char> decimal_mark) {
  Layout layout = layout_of(first_block, decimal_mark, true);
  // Between blanks the words of a prefix are columns like the others, and keep their numbers.
  const bool words =
      layout.prefixed && !layout.labelled && layout.separator == ' ' && layout.width > 1;
  return words ? layout_of(first_block, decimal_mark, false) : layout;
}

}  // namespace posctl::logs
