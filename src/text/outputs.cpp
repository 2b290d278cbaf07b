#include "text/outputs.hpp"

#include <fmt/format.h>
#include <filesystem>
#include <map>

#include "core/error.hpp"
#include "text/file.hpp"
#include "text/path.hpp"

namespace posctl {

void check_distinct(const std::string& output, const std::string& input, const std::string& flag) {
  std::error_code absent;
  if (output == "-" || input == "-" ||
      !std::filesystem::equivalent(path_of(output), path_of(input), absent))
    return;
  throw input_error(flag, fmt::format("writing {} would replace the input", output),
                    "Name another file.");
}

void check_outputs(const std::vector<Output>& outputs, const std::vector<std::string>& inputs) {
  namespace fs = std::filesystem;
  std::map<fs::path, std::string> taken;
  for (const auto& [flag, path] : outputs) {
    if (path.empty()) continue;
    std::error_code unknown;
    // A device or a named pipe can be shared, and opening it on trial would end its reader.
    if (path != "-" && fs::is_other(path_of(path), unknown)) continue;
    for (const std::string& input : inputs) check_distinct(path, input, flag);
    const fs::path place =
        path == "-" ? path_of(path) : fs::weakly_canonical(fs::absolute(path_of(path)), unknown);
    if (const auto [other, fresh] = taken.emplace(place, flag); !fresh) {
      throw input_error(
          flag,
          fmt::format("{} is taken by {}", path == "-" ? "standard output" : path, other->second),
          "Give each output a file of its own.");
    }
    const AtomicFile trial(path);
  }
}

}  // namespace posctl
