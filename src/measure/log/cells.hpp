// From one line of a log to its cells, and from a cell to a number.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace posctl::logs {

using Cells = std::vector<std::string_view>;

/// Without spaces of any kind, control characters or quotes at either end.
std::string_view trimmed(std::string_view text);

/// Valid UTF-8 with plain spaces and no control characters, from any bytes.
std::string readable(std::string_view bytes);

inline std::string_view without_unit(std::string_view cell, std::string_view unit) {
  return cell.ends_with(unit) ? trimmed(cell.substr(0, cell.size() - unit.size())) : cell;
}

/// The line without its comment mark (#, %, // or ;), or nothing if it has none.
std::optional<std::string_view> comment_text(std::string_view line);

/// Removes a serial monitor's "12:00:01.123 -> " from the line, and returns the time in it.
std::optional<double> take_monitor_time(std::string_view& line);

/// Removes what a logging library puts before its text, such as "I (1234) motor: ", and returns
/// whether there was any. Sets `time` to the seconds in it, if it has them.
bool take_logger_prefix(std::string_view& line, std::optional<double>& time);

/// Splits at `separator` outside quotes; ' ' stands for any run of blanks. Cells are trimmed.
/// Brackets around the line, a ';' that ends it and a comment behind it are left out.
void split(std::string_view line, char separator, Cells& cells);

/// How many cells there are, up to the last that holds anything.
std::size_t filled_width(const Cells& cells);

/// One "name: value unit" or "name=value" of a line, or Teleplot's ">name:ms:value§unit".
struct Labelled {
  std::string_view name;
  std::string_view value;
  std::string_view unit;
  std::optional<double> stamp;  ///< s
};
void split_labelled(std::string_view line, char decimal_mark, std::vector<Labelled>& pairs);

/// The number in a cell, less `origin`, which is taken off before any digit is lost. The mark that
/// is not the decimal one, a space or an apostrophe may group thousands. Hexadecimal is read too.
/// NaN for an empty cell and for the usual ways to write that a value is missing. Nothing for text.
std::optional<double> cell_number(std::string_view cell, char decimal_mark,
                                  std::int64_t origin = 0);

/// The seconds since midnight in "12:00:01.5" or "00:01.5". A date before it is passed over, and
/// AM, PM or an offset from UTC after it is applied.
std::optional<double> clock_time(std::string_view cell);

}  // namespace posctl::logs
