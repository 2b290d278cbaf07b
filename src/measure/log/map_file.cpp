#include "measure/log/map_file.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <sstream>

#include "core/limits.hpp"
#include "core/text.hpp"
#include "core/typed_text.hpp"
#include "measure/log/arrays.hpp"
#include "text/decode.hpp"

namespace posctl::logs {
namespace {

constexpr double kLargestEntry = 1e12;
constexpr double kMiddle = 0.5;  // the offset of an entry that stands for a stretch, or a count

[[noreturn]] void refuse_map(const std::string& message, const std::string& remedy, int line = 0) {
  Error error = input_error("--table", message, remedy);
  error.line = line;
  throw std::move(error);
}

/// Blanks /* */ comments, and all outside the braces of a C array; the lines stay.
void keep_array(std::string& text) {
  const auto blank = [&](std::size_t from, std::size_t to) {
    for (; from < std::min(to, text.size()); ++from)
      if (text[from] != '\n') text[from] = ' ';
  };
  for (std::size_t open = 0; (open = text.find("/*", open)) != std::string::npos;)
    blank(open, std::min(text.find("*/", open), text.size()) + 2);
  const std::size_t open = text.find('{');
  if (open == std::string::npos) return;
  blank(text.find('}', open), text.size());
  blank(0, open + 1);
}

/// The numbers on each line that has any. Lines of words may come before them.
Matrix rows_of(std::string_view text, char decimal_mark) {
  const std::string_view separators = decimal_mark == ',' ? " \t;[]\"" : " \t;[]\",";
  Matrix rows;
  for (int number = 1; !text.empty(); ++number) {
    std::string_view line = take_line(text);
    if (comment_text(line)) continue;
    line = line.substr(0, std::min(line.find("//"), line.find('#')));
    Vector row;
    for (std::size_t at = 0; (at = line.find_first_not_of(separators, at)) != line.npos;) {
      std::string_view cell = line.substr(at, line.find_first_of(separators, at) - at);
      at += cell.size();
      if (cell.size() > 1 && cell.ends_with('f') && cell.find('x') == cell.npos)
        cell.remove_suffix(1);  // as C writes a float
      const std::optional<double> value = cell_number(cell, decimal_mark);
      if (!value && rows.empty() && row.empty()) break;
      if (!value || !(std::abs(*value) < kLargestEntry)) {
        refuse_map(fmt::format("\"{}\" is not a usable number", excerpt(cell)),
                   "Give a value for every place in the turn, and nothing else.", number);
      }
      row.push_back(*value);
    }
    if (!row.empty()) rows.push_back(std::move(row));
  }
  return rows;
}

Vector column_of(const Matrix& rows, std::size_t column) {
  Vector values;
  for (const Vector& row : rows) values.push_back(row[column]);
  return values;
}

bool rises(const Vector& values) { return std::ranges::is_sorted(values, std::less_equal()); }

/// A table beside its places, which may be in any unit. Either may come first.
MapEntries placed(Vector places, Vector values) {
  constexpr double kPrinting = 0.01;  // of a step
  if (!rises(places)) places.swap(values);
  if (!rises(places) || places.size() != values.size())
    refuse_map("there are two columns, and neither rises", "Keep only the table's values.");
  MapEntries map{std::move(values)};
  const double span = places.back() - places.front();
  const double step = span / static_cast<double>(places.size() - 1);
  const auto is_turn = [&](double turn) { return std::abs(span - turn) < kPrinting * step; };
  if (is_turn(360) || is_turn(kTwoPi) || is_turn(1)) map.values.pop_back();  // the first again
  for (std::size_t i = 0; i < places.size() && map.notes.empty(); ++i) {
    if (std::abs(places[i] - places[0] - step * static_cast<double>(i)) > step) {
      map.notes.push_back(fmt::format(
          "The places in the table's first column are uneven, as at {}, but its entries are taken "
          "to be evenly spaced through a turn.",
          figure(places[i], 7)));
    }
  }
  return map;
}

/// Bare numbers, on one line or on many, or in a C array.
MapEntries plain_map(std::string text) {
  keep_array(text);
  const auto is_pairs = [](const Matrix& rows) {
    return rows.size() >= kLeastRows &&
           std::ranges::all_of(rows, [](const Vector& row) { return row.size() == 2; });
  };
  Matrix rows = rows_of(text, '.');
  // Commas with no point anywhere are decimal ones beside semicolons, or in a lone column.
  if (text.find('.') == text.npos && text.find(", ") == text.npos &&
      (text.find(';') != text.npos || (is_pairs(rows) && !rises(column_of(rows, 0))))) {
    rows = rows_of(text, ',');
  }
  if (is_pairs(rows)) return placed(column_of(rows, 0), column_of(rows, 1));
  if (rows.size() >= kLeastRows && rises(column_of(rows, 0))) {
    const auto bare = std::ranges::find(rows, 1U, &Vector::size);
    if (bare != rows.end()) {
      refuse_map(fmt::format("the first column rises like a place, and {} has no value beside it",
                             figure(bare->front(), 7)),
                 "Give a value for every place in the turn.");
    }
    refuse_map("there are more than two columns", "Keep only the places and the table's values.");
  }
  MapEntries map;
  for (const Vector& row : rows) map.values.insert(map.values.end(), row.begin(), row.end());
  return map;
}

/// The whole number or the decimal that follows `marker`.
std::optional<double> number_after(std::string_view text, std::string_view marker) {
  const std::size_t at = text.find(marker);
  if (at == text.npos) return std::nullopt;
  text = trimmed(text.substr(at + marker.size()));
  return read_double(text.substr(0, text.find_first_not_of("0123456789+-.e")));
}

[[noreturn]] void refuse_window() {
  refuse_map("this table covers only the travel between two stops, and not a turn",
             "Use the plant file that it was made from.");
}

[[noreturn]] void refuse_no_input() {
  refuse_map("this file of posctl's has no table of the input",
             "Give a table that cancels a ripple.");
}

/// moteus's configuration, as posctl writes it and `conf enumerate` lists it. In amperes.
MapEntries moteus_map(std::string_view text) {
  constexpr std::size_t kEntries = 1024;
  constexpr std::string_view kEntry = "motor.cogging_dq_comp.";
  const std::optional<double> scale = number_after(text, "motor.cogging_dq_scale");
  if (!scale) refuse_map("motor.cogging_dq_scale is missing", "Keep it with the table.");
  MapEntries map{Vector(kEntries, NAN)};
  while (!text.empty()) {
    const std::string_view line = take_line(text);
    const std::optional<double> index = number_after(line, kEntry);
    if (!index || !(*index >= 0 && *index < kEntries)) continue;
    map.values[static_cast<std::size_t>(*index)] =
        *scale * number_after(line.substr(line.find(kEntry)), " ").value_or(NAN);
  }
  return map;
}

/// posctl's CSV: "count,angle [rad],input", and perhaps more columns.
MapEntries own_csv_map(std::string_view text) {
  Cells names;
  split(text.substr(0, text.find('\n')), ',', names);
  const auto column = static_cast<std::size_t>(std::ranges::find(names, "input") - names.begin());
  if (column == names.size()) refuse_no_input();
  const Matrix rows = rows_of(text, '.');
  if (rows.size() < 2 ||
      std::ranges::any_of(rows, [&](const Vector& row) { return row.size() != names.size(); }))
    refuse_map("a row of the table is cut short", "Generate it again.");
  if (rows[0][0] != 0) refuse_window();
  return {column_of(rows, column), names[0] == "count" ? kMiddle / rows[1][0] : 0};
}

/// posctl's C, in the steps that its call for the input returns.
MapEntries own_c_map(const std::string& text) {
  constexpr std::string_view kArray = "_input_entries";
  if (text.find("_table_window(") != text.npos && text.find("{ return phase; }") == text.npos)
    refuse_window();
  const std::size_t start = text.find(std::string(kArray) + '[');
  if (start == text.npos) refuse_no_input();
  MapEntries map = plain_map(text.substr(start));
  // The call that looks it up gives its size, and then its gain.
  const std::size_t call = text.find(std::string(kArray) + ',');
  const std::optional<double> gain = number_after(text.substr(std::min(call, text.size())), "u,");
  const std::optional<double> step = number_after(text, "_STEP UINT32_C(");  // 2^32 to a turn
  if (!gain || !step || map.values.empty())
    refuse_map("this table of posctl's is cut short or edited", "Generate it again.");
  map.values.pop_back();  // the first again
  for (double& value : map.values) value *= *gain;
  map.offset = kMiddle * std::ldexp(*step, -32) * count(map.values);
  map.notes.emplace_back(
      "This table is in the firmware's steps: --table-scale has to be the INPUT_UNIT of its "
      "header.");
  return map;
}

MapEntries text_map(const std::string& text) {
  const auto has = [&](std::string_view part) { return text.find(part) != text.npos; };
  if (has("motor.cogging_dq_comp.")) return moteus_map(text);
  if (text.starts_with("count,angle [rad],") || text.starts_with("angle [rad],"))
    return own_csv_map(text);
  if (has("_entries[") && has("_STEP UINT32_C(")) return own_c_map(text);
  MapEntries map = plain_map(text);
  // ODrive holds each entry until the next, so posctl gives it the middle of that stretch.
  if (has("_ODRIVE_H_INCLUDED")) map.offset = kMiddle;
  return map;
}

MapEntries array_map(const std::vector<ArrayColumn>& columns) {
  const auto values_of = [](const ArrayColumn& column) {
    if (column.rows > limits::kTableEntries + 1) {
      refuse_map(fmt::format("the table has {} entries; the limit is {}", column.rows,
                             limits::kTableEntries),
                 "Give the numbers of one whole turn.");
    }
    Vector values(column.rows);
    for (std::size_t row = 0; row < column.rows; ++row) values[row] = column.at(row);
    return values;
  };
  if (columns.size() > 2)
    refuse_map("there are more than two columns", "Keep only the places and the table's values.");
  Vector first = values_of(columns[0]);
  if (columns.size() == 1) return {std::move(first)};
  Vector second = values_of(columns[1]);
  // moteus's compensate_cogging.py saves the mean current in each stretch, turning each way.
  // Friction drops out of the mean of the two.
  const auto [one, other] = std::minmax(columns[0].name, columns[1].name);
  if (one == "forward" && other == "reverse") {
    if (first.size() != second.size())
      refuse_map("forward and reverse differ in length", "Measure them again.");
    for (std::size_t i = 0; i < first.size(); ++i) first[i] = (first[i] + second[i]) / 2;
    return {std::move(first), kMiddle};
  }
  return placed(std::move(first), std::move(second));
}

}  // namespace

MapEntries read_map(std::string_view bytes, const std::string& path) {
  std::istringstream stream{std::string(bytes)};
  Input input(stream, bytes.size(), limits::kResultBytes);
  const std::optional<Arrays> arrays = read_arrays(input, path == "-" ? "" : path);
  MapEntries map = arrays ? array_map(arrays->columns)
                          : text_map(decode_text(input.read_all(limits::kResultBytes)) + '\n');
  const auto unusable = std::ranges::find_if(
      map.values, [](double value) { return !(std::abs(value) < kLargestEntry); });
  if (unusable != map.values.end()) {
    refuse_map(
        fmt::format("entry {} is missing, or not a usable number", unusable - map.values.begin()),
        "Give a value for every place in the turn.");
  }
  if (!(std::abs(map.offset) < kLargestEntry))
    refuse_map("the table's counts do not rise", "Generate it again.");
  return map;
}

}  // namespace posctl::logs
