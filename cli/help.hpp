// What the commands say about themselves. The layout is our own, since CLI11's varies by version.
#pragma once

#include "command.hpp"

namespace posctl::cli {

/// The --help of the program, and of one command. Each ends with an example.
std::string program_help(const std::vector<Command>& commands);
std::string command_help(const Command& command);

/// All of it as JSON, which `posctl --describe` prints. The build makes the man page and the bash
/// completion from it. It is not an output for users, and may change.
std::string description_json(const std::vector<Command>& commands);

}  // namespace posctl::cli
