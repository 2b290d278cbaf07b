// What a column's name and unit say about it.
#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "core/quantity.hpp"

namespace posctl::logs {

enum class Role { time, angle, speed, input, interval, set_point, reference };
constexpr int kRoles = 7;

std::string role_name(Role role);
Dimension role_dimension(Role role);

/// "Time (ms)", "time_ms", "timeMs" and "time/ms" all have the stem "time" and the unit "ms".
/// "micros" and "rpm" are their own units. The unit is empty if the name has none.
struct SplitName {
  std::string stem;
  std::string unit;
};
SplitName split_name(std::string_view name);

/// Whether `unit` is one that a column of this role can have.
bool unit_suits(std::string_view unit, Role role);
bool is_any_unit(std::string_view unit);
bool is_counts(std::string_view unit);
/// Whether it is counts for an angle, or counts a second for a speed.
bool is_in_counts(std::string_view unit, Role role);

bool name_suggests(std::string_view name, Role role);
/// Whether it names a set point, an error or an electrical angle, and not what the shaft did.
bool names_a_bystander(std::string_view name);
/// Whether it names a change since the last row.
bool names_increments(std::string_view name);

/// Equal but for letter case, spaces and punctuation.
bool same_name(std::string_view a, std::string_view b);

}  // namespace posctl::logs
