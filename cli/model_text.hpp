// What `transform` and `discretize` share.
#pragma once

#include "command.hpp"
#include "drive/drive.hpp"

namespace posctl::cli {

/// A command that shows the plant at one speed. `show` returns the text, or the JSON.
Command model_command(
    std::string name, std::string summary,
    const std::function<std::string(const Drive&, double speed, bool json)>& show);

std::string roots_text(const std::vector<Complex>& roots);

}  // namespace posctl::cli
