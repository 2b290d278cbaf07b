// What serial monitors and logging libraries put before a line.

#include <algorithm>

#include "core/typed_text.hpp"
#include "measure/log/cells.hpp"

namespace posctl::logs {
namespace {

bool is_level(std::string_view word) {
  constexpr std::string_view kLevels[] = {"v",     "d",    "i",       "w",    "e",
                                          "dbg",   "inf",  "wrn",     "err",  "info",
                                          "debug", "warn", "warning", "error"};
  return std::ranges::any_of(kLevels, [&](std::string_view level) {
    return std::ranges::equal(word, level, {}, to_lower);
  });
}

void skip(std::string_view& line, std::string_view characters) {
  line.remove_prefix(std::min(line.find_first_not_of(characters), line.size()));
}

/// Removes "(text)" from the front, and returns the text.
std::optional<std::string_view> take_group(std::string_view& line, char open, char close) {
  const std::size_t end = line.starts_with(open) ? line.find(close) : line.npos;
  if (end == line.npos) return std::nullopt;
  const std::string_view inside = trimmed(line.substr(1, end - 1));
  line.remove_prefix(end + 1);
  skip(line, " ");
  return inside;
}

/// Removes one word that ends in `end`.
void skip_tag(std::string_view& line, std::string_view end) {
  const std::size_t at = line.find(end);
  if (at != line.npos && at <= line.find(' ')) line.remove_prefix(at + end.size());
}

/// A clock time, or the time since the start: whole milliseconds, or seconds with a point.
std::optional<double> stamp_in(std::string_view text) {
  if (const auto clock = clock_time(text)) return clock;
  const std::optional<double> number = read_double(text);
  return number && text.find('.') == text.npos ? *number / 1000 : number;
}

/// Python's "INFO:root:", and "2024-03-01 12:00:01,123 - name - INFO - " in its usual variants.
bool take_python_prefix(std::string_view& line, std::optional<double>& time) {
  constexpr std::size_t kStampSize = 23;
  if (line.starts_with("INFO:") || line.starts_with("DEBUG:")) {
    skip_tag(line, ":");
    if (!line.empty() && is_letter(line.front())) skip_tag(line, ":");
    return true;
  }
  const std::size_t level = std::min(line.find("INFO"), line.find("DEBUG"));
  if (level == line.npos || level < kStampSize) return false;
  const std::optional<double> clock = clock_time(line.substr(0, kStampSize));
  if (!clock) return false;
  time = clock;
  line.remove_prefix(level);
  line.remove_prefix(line.starts_with("INFO") ? 4 : 5);
  skip(line, "]: ");
  if (line.starts_with("- ")) line.remove_prefix(2);
  return true;
}

}  // namespace

std::optional<double> take_monitor_time(std::string_view& line) {
  constexpr std::size_t kLongest = 32;  // with a date
  const std::string_view start = line.substr(0, kLongest);
  // Zephyr parts the microseconds from the milliseconds: "[00:00:01.123,456]".
  constexpr std::size_t kComma = 13;
  constexpr std::size_t kClose = 17;
  if (start.size() > kClose && start[0] == '[' && start[kComma] == ',' && start[kClose] == ']') {
    if (const auto time = clock_time(std::string(start.substr(0, kClose)).erase(kComma, 1))) {
      line.remove_prefix(kClose + 1);
      return time;
    }
  }
  // The Arduino IDE's, PlatformIO's, and that of most terminal programs.
  for (const std::string_view end : {" ->", " >", "]"}) {
    const std::size_t at = start.find(end);
    if (at == start.npos) continue;
    if (const auto time = clock_time(start.substr(0, at))) {
      line.remove_prefix(at + end.size());
      return time;
    }
  }
  return std::nullopt;
}

bool take_logger_prefix(std::string_view& line, std::optional<double>& time) {
  std::string_view rest = line;
  skip(rest, " ");
  std::optional<double> stamp;
  bool found = false;
  if (rest.find(" (") == 1 && is_level(rest.substr(0, 1))) {  // ESP-IDF: "I (1234) tag: "
    rest.remove_prefix(2);
    stamp = stamp_in(take_group(rest, '(', ')').value_or(""));
    found = stamp.has_value();
    skip_tag(rest, ":");
  } else if (const auto level = take_group(rest, '<', '>')) {  // Zephyr, nRF5: "<inf> tag: "
    found = is_level(*level);
    skip_tag(rest, ":");
  } else if (rest.starts_with('[')) {
    // ROS: "[INFO] [12.5] [node]: ". ESP32 Arduino: "[1234][I][a.cpp:7] loop(): ". Linux: "[12.5]
    // ".
    while (const auto group = take_group(rest, '[', ']')) {
      if (!stamp) stamp = stamp_in(*group);
      found = found || is_level(*group) || (stamp && group->find('.') != group->npos);
    }
    skip_tag(rest, "():");
    skip(rest, ":");
  } else if (rest.size() > 3 && is_digit(rest[0]) && is_digit(rest[1]) && rest[2] == '>') {
    rest.remove_prefix(3);  // SEGGER RTT: "00> ", perhaps before a logger's own
    take_logger_prefix(rest, stamp);
    found = true;
  } else if (take_python_prefix(rest, stamp)) {
    found = true;
  } else {  // a tag of the user's before a list: "DATA: 1,2,3"
    skip_tag(rest, ":");
    found = !line.empty() && is_letter(line.front()) && rest.size() < line.size() &&
            line.find(',') > line.find(':') && rest.find_first_of(":=") == rest.npos &&
            std::ranges::count(rest, ',') >= 2;
  }
  if (!found || trimmed(rest).empty()) return false;
  skip(rest, " ");
  line = rest;
  if (stamp) time = stamp;
  return true;
}

}  // namespace posctl::logs
