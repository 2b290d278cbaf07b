#include "tune/kept_log.hpp"

#include <fmt/format.h>

#include <filesystem>

#include "core/limits.hpp"
#include "text/file.hpp"
#include "text/path.hpp"

namespace posctl::tune {
namespace {

std::string first_words(const std::string& map_id) {
  return fmt::format("# posctl tune, map {}:", map_id);
}

}  // namespace

std::string kept_log_text(const Log& log, const std::string& map_id) {
  const double counts = log.counts_per_rev.value_or(0);
  std::string text =
      fmt::format("{} {} counts in a turn\ntime [s],count,input\n", first_words(map_id), counts);
  for (std::size_t k = 0; k < log.rows(); ++k) {
    fmt::format_to(std::back_inserter(text), "{:.6f},{},{:.6g}\n", log.time[k] - log.time.front(),
                   std::llround(log.angle[k] / kTwoPi * counts), log.input[k]);
  }
  return text;
}

std::optional<Log> read_kept_log(const std::string& path, const std::string& map_id,
                                 const BoardInfo& board) {
  if (std::error_code unknown; !std::filesystem::is_regular_file(path_of(path), unknown))
    return std::nullopt;
  const std::string text = read_file(path, limits::kResultBytes);
  if (!text.starts_with(first_words(map_id))) return std::nullopt;
  LogOptions options;
  options.time = "1:s";
  options.angle = "2:counts";
  options.input = "3";
  options.counts_per_rev = board.counts_per_rev;
  options.angle_is = AngleIs::position;
  options.needs_input = true;
  return parse_log(text, path, options);
}

}  // namespace posctl::tune
