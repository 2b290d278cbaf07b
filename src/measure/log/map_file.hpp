// The entries of a cogging table, from any of the files that hold one.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "core/numbers.hpp"

namespace posctl::logs {

/// Entry k of n stands for the angle 2 pi (k + offset) / n.
struct MapEntries {
  Vector values;
  double offset = 0;
  std::vector<std::string> notes{};  ///< what may make the ripple wrong, a sentence each
};

/// `path` is that of the bytes. Throws an input Error if they hold no table.
MapEntries read_map(std::string_view bytes, const std::string& path);

}  // namespace posctl::logs
