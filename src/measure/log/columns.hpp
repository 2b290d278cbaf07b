// Which column holds what, and in which unit: from the flags first, and then from the header.
#pragma once

#include <array>

#include "measure/log.hpp"
#include "measure/log/layout.hpp"
#include "measure/log/names.hpp"

namespace posctl::logs {

struct Source {
  std::size_t column = 0;  ///< from 0
  std::string name;
  std::string unit;
  double scale = 1;  ///< one logged step in SI
  bool counts = false;
  bool clock = false;  ///< holds times of day
};

/// A value for each Role.
template <class T>
struct ByRole : std::array<T, kRoles> {
  T& of(Role role) { return (*this)[static_cast<std::size_t>(role)]; }
  const T& of(Role role) const { return (*this)[static_cast<std::size_t>(role)]; }
};

using Sources = ByRole<std::optional<Source>>;

/// Adds the choices, and a note on each column that it passes over for want of a unit, to `log`.
/// Throws an input Error that lists the columns and the flags to add, if the log cannot be used.
Sources choose_columns(const Layout& layout, const LogOptions& options, Log& log);

}  // namespace posctl::logs
