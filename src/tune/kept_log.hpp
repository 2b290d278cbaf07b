// A tuning's log as a file: CSV that `posctl identify` reads, and that the next tuning finds.
#pragma once

#include "measure/log.hpp"
#include "tune/board.hpp"

namespace posctl::tune {

/// Its first line names the map that was made from it.
std::string kept_log_text(const Log& log, const std::string& map_id);

/// Empty unless the file is there, and this map was made from it: only then is it surely of the
/// same motor, with its sensor in the same place.
std::optional<Log> read_kept_log(const std::string& path, const std::string& map_id,
                                 const BoardInfo& board);

}  // namespace posctl::tune
