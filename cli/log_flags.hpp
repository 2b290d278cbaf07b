// What the commands that read logs share.
#pragma once

#include "command.hpp"
#include "measure/log.hpp"

namespace posctl::cli {

/// The flags that say how to read a log. --input is among them if `options` reads an input.
std::vector<Option> log_flags(LogOptions& options);

/// A line with the file and its rows, and indented lines on how it was read.
std::string log_text(const Log& log, std::size_t rows);

}  // namespace posctl::cli
