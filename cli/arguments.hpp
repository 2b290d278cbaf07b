// The values of flags. Each parser throws an input Error that names the flag.
#pragma once

#include <cstdint>
#include <string>

#include "command.hpp"
#include "core/quantity.hpp"
#include "runtime/data.hpp"

namespace posctl::cli {

bool is_speed(const std::string& text);

/// Makes one argument of `--speed 1500 rpm`, `--speed 600rpm 1200rpm` and `--speed -200rpm`.
std::vector<std::string> join_speeds(const std::vector<std::string>& arguments);

constexpr const char* kSpeedsHelp =
    "With its unit: 1500rpm. Several: 600rpm,1200rpm. A sweep: 100rpm:6000rpm:20 (that many, at "
    "equal ratios) or 500rpm:2000rpm:250rpm (in steps)";

/// Speeds, lists and sweeps, in the order given. None is zero, and none negative unless
/// `either_way`.
Vector parse_speeds(const std::vector<std::string>& texts, bool either_way = false);
double parse_speed(const std::string& text, const std::string& flag, bool either_way = false);

std::uint64_t parse_whole(const std::string& text, const std::string& flag, std::uint64_t min,
                          std::uint64_t max);
double parse_within(const std::string& text, const std::string& flag, Dimension dimension,
                    const Range& allowed);
int parse_choice(const std::string& text, const std::string& flag,
                 const std::vector<std::string>& choices);

std::vector<std::string> split(const std::string& text, char separator);

// Parsers for an Option. A target may be a std::optional.

template <class T>
Parser whole(T& target, int min, int max) {
  return [&target, min, max](const auto& text, const auto& flag) {
    target = static_cast<int>(parse_whole(text, flag, min, max));
  };
}

template <class T>
Parser quantity(T& target, Dimension dimension, Range allowed) {
  return [&target, dimension, allowed](const auto& text, const auto& flag) {
    target = parse_within(text, flag, dimension, allowed);
  };
}

template <class T>
Parser one_speed(T& target, bool either_way = false) {
  return [&target, either_way](const auto& text, const auto& flag) {
    target = parse_speed(text, flag, either_way);
  };
}

/// `names` are in the order of the enumerators.
template <class Enum>
Parser choice(Enum& target, const std::vector<std::string>& names) {
  return [&target, names](const auto& text, const auto& flag) {
    target = static_cast<Enum>(parse_choice(text, flag, names));
  };
}

inline Option precision_option(Precision& target) {
  return {"--precision", choice(target, {"float", "double"}), "float|double",
          "Of the controller's step code", "float"};
}

}  // namespace posctl::cli
