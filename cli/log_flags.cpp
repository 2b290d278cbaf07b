#include "log_flags.hpp"

#include "arguments.hpp"
#include "measure/log_text.hpp"
#include "terminal.hpp"

namespace posctl::cli {
namespace {

Parser moment(std::optional<double>& target) {
  return [&target](const auto& text, const auto& flag) { target = parse_moment(text, flag); };
}

}  // namespace

std::vector<Option> log_flags(LogOptions& options) {
  const char* const column = "COLUMN[:UNIT]";
  std::vector<Option> flags{
      {"--time", &options.time, column,
       "A name, or a number from 1. The unit may be a step: 1:125us. Columns and units come from "
       "the header where it has them"},
      {"--angle", &options.angle, column, "In rad, deg, rev or counts; none ignores the header's"},
      {"--speed", &options.speed, column,
       "In rad/s, rpm, rev/s, deg/s or a full scale: 2:3000rpm; none ignores the header's"},
      {"--interval", &options.interval, column, "The time between edges, or between rows"},
      {"--rate", quantity(options.rate, Dimension::frequency, {1e-6, 1e12}), "RATE",
       "Rows a second, for a log with no time: 8kHz"},
      {"--counts-per-rev", quantity(options.counts_per_rev, Dimension::number, {1, 1e12}), "N",
       "Of an angle in counts, or the edges in a turn"},
      {"--wraps-at", quantity(options.wraps_at, Dimension::number, {1e-9, 1e14}), "N",
       "The angle's modulus, as logged. Default found from the log"},
      {"--angle-is",
       [&options](const auto& text, const auto& flag) {
         options.angle_is =
             static_cast<AngleIs>(parse_choice(text, flag, {"position", "increments", "levels"}));
       },
       "position|increments|levels",
       "Levels are a logic signal, with a count at each rise. Default found from the log"},
      {"--decimal",
       [&options](const auto& text, const auto& flag) {
         options.decimal_mark = parse_choice(text, flag, {"point", "comma"}) == 0 ? '.' : ',';
       },
       "point|comma", "The decimal mark. Default found from the log"},
      {"--from", moment(options.from), "TIME",
       "Leave out what comes earlier, as the log counts time"},
      {"--to", moment(options.to), "TIME", "Leave out what comes later"}};
  if (options.needs_input || options.wants_input) {
    flags.insert(flags.begin() + 3, Option{"--input", &options.input, column,
                                           "What drives the motor. It keeps its unit"});
  }
  return flags;
}

std::string log_text(const Log& log, std::size_t rows) {
  // The factor keeps a step of 0.99999999 ms from showing as 1000 us.
  std::string text = fmt::format("{}: {} rows, {} apart\n", printable(log.file), rows,
                                 seconds(log.step * (1 + 1e-9)));
  for (const std::string& line : describe_reading(log)) text += "  " + printable(line) + "\n";
  return text;
}

}  // namespace posctl::cli
