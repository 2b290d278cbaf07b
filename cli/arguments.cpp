#include "arguments.hpp"

#include <fmt/ranges.h>

#include <charconv>
#include <utility>

#include "core/error.hpp"
#include "core/limits.hpp"
#include "core/text.hpp"

namespace posctl::cli {
namespace {

bool is_digit(char c) { return c >= '0' && c <= '9'; }

void add_sweep(Vector& speeds, const std::vector<std::string>& parts, bool either_way) {
  const double from = parse_speed(parts[0], "--speed", either_way);
  const double to = parse_speed(parts[1], "--speed", either_way);
  if (parts.size() > 3 || from * to < 0) {
    throw input_error("--speed", fmt::format("\"{}\" is no sweep", fmt::join(parts, ":")),
                      "Write FROM:TO:COUNT or FROM:TO:STEP, with both ends of one sign.");
  }
  const std::string last = parts.size() == 3 ? parts[2] : "12";
  if (std::ranges::all_of(last, is_digit)) {
    const int n = static_cast<int>(parse_whole(last, "--speed", 2, limits::kSpeeds));
    for (int i = 0; i < n; ++i)
      speeds.push_back(i + 1 < n ? from * std::pow(to / from, i / (n - 1.0)) : to);
    return;
  }
  const double step = std::copysign(parse_speed(last, "--speed"), to - from);
  const double steps = std::min<double>((to - from) / step + 1e-9, limits::kSpeeds);
  for (int i = 0; i <= steps; ++i) speeds.push_back(from + i * step);
}

}  // namespace

bool is_speed(const std::string& text) {
  try {
    return !parse_speeds({text}, true).empty();
  } catch (const Error&) {
    return false;
  }
}

std::vector<std::string> join_speeds(const std::vector<std::string>& arguments) {
  std::vector<std::string> joined;
  for (std::size_t i = 0; i < arguments.size(); ++i) {
    const std::string& flag = arguments[i];
    const bool takes_speed =
        flag == "--speed" || flag == "--step-to" || flag == "--ramp-to" || flag == "--max-speed";
    if ((!takes_speed && flag != "--extra-delay" && flag != "--travel") ||
        i + 1 == arguments.size() || arguments[i + 1].starts_with("--")) {
      joined.push_back(flag);
      continue;
    }
    std::string value = arguments[++i];
    for (; takes_speed && i + 1 < arguments.size() && !value.empty(); ++i) {
      const std::string& next = arguments[i + 1];
      const bool is_unit =
          is_digit(value.back()) && !next.empty() && !is_digit(next[0]) && is_speed("1" + next);
      if (!is_unit && !is_speed(next)) break;
      value += (is_unit ? "" : ",") + next;
    }
    joined.push_back(fmt::format("{}={}", flag, value));
  }
  return joined;
}

std::vector<std::string> split(const std::string& text, char separator) {
  std::vector<std::string> parts(1);
  for (const char c : text) {
    if (c == separator) {
      parts.emplace_back();
    } else {
      parts.back() += c;
    }
  }
  return parts;
}

double parse_speed(const std::string& text, const std::string& flag, bool either_way) {
  const double speed = parse_quantity(text, Dimension::speed, flag, true);
  if (!Range{1e-6, 1e7}.contains(either_way ? std::abs(speed) : speed)) {
    throw input_error(flag, fmt::format("\"{}\" is not a usable speed", text),
                      fmt::format("Give one from 1e-6 to 1e7 rad/s{}.",
                                  either_way ? ", of either sign"
                                             : "; only `harmonic` can be simulated backwards"));
  }
  return speed;
}

Vector parse_speeds(const std::vector<std::string>& texts, bool either_way) {
  Vector speeds;
  for (std::string text : texts) {
    // A comma after a digit is left for the number's parser to call ambiguous, unless it ends a
    // sweep.
    bool in_sweep = false;
    for (std::size_t i = 1; i < text.size(); ++i) {
      in_sweep = in_sweep || text[i] == ':';
      if (text[i] == ',' && (!is_digit(text[i - 1]) || std::exchange(in_sweep, false)))
        text[i] = ';';
    }
    for (std::size_t at = 0; (at = text.find("..", at)) != std::string::npos;)
      text.replace(at, 2, ":");
    for (const std::string& item : split(text, ';')) {
      const std::vector<std::string> parts = split(item, ':');
      if (parts.size() == 1) speeds.push_back(parse_speed(item, "--speed", either_way));
      if (parts.size() > 1) add_sweep(speeds, parts, either_way);
      if (count(speeds) > limits::kSpeeds) {
        throw input_error("--speed",
                          fmt::format("gives more than the limit of {} speeds", limits::kSpeeds),
                          "Take larger steps.");
      }
    }
  }
  return speeds;
}

std::uint64_t parse_whole(const std::string& text, const std::string& flag, std::uint64_t min,
                          std::uint64_t max) {
  std::uint64_t value = 0;
  const char* end = text.data() + text.size();
  const auto [stop, problem] = std::from_chars(text.data(), end, value);
  if (problem != std::errc() || stop != end || value < min || value > max) {
    throw input_error(flag, fmt::format("\"{}\" is not allowed", text),
                      fmt::format("Give a whole number from {} to {}.", min, max));
  }
  return value;
}

double parse_within(const std::string& text, const std::string& flag, Dimension dimension,
                    const Range& allowed) {
  const double value = parse_quantity(text, dimension, flag);
  if (allowed.contains(value)) return value;
  const std::string_view unit = si_unit(dimension);
  throw input_error(flag, fmt::format("\"{}\" is not allowed", text),
                    fmt::format("Give a value from {} to {}{}{}.", allowed.min, allowed.max,
                                unit.empty() ? "" : " ", unit));
}

int parse_choice(const std::string& text, const std::string& flag,
                 const std::vector<std::string>& choices) {
  std::string lower = text;
  for (char& c : lower) c = static_cast<char>(std::tolower(static_cast<unsigned char>(c)));
  const auto found = std::ranges::find(choices, lower);
  if (found == choices.end()) {
    throw input_error(flag, fmt::format("\"{}\" is not known", text),
                      fmt::format("Use one of: {}.", fmt::join(choices, ", ")));
  }
  return static_cast<int>(found - choices.begin());
}

}  // namespace posctl::cli
