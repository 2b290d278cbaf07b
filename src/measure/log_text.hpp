// How a log was read, in words.
#pragma once

#include "measure/log.hpp"

namespace posctl {

/// A sentence each: the columns and their units, the rows that were dropped, and the notes.
std::vector<std::string> describe_reading(const Log& log);

}  // namespace posctl
