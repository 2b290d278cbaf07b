// The files that a command is about to write.
#pragma once

#include <string>
#include <vector>

namespace posctl {

/// Refuses an output that would replace an input.
void check_distinct(const std::string& output, const std::string& input, const std::string& flag);

struct Output {
  std::string flag;
  std::string path;  ///< empty if it was not asked for
};

/// Refuses outputs that would replace an input or each other, or that cannot be written.
void check_outputs(const std::vector<Output>& outputs, const std::vector<std::string>& inputs);

}  // namespace posctl
