// A log of a running motor, read from a file as people save it, and held in SI.
#pragma once

#include <cstddef>
#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "core/numbers.hpp"

namespace posctl {

/// Told what is under way, and the share of it that is done. May be empty.
using LogProgress = std::function<void(std::string_view stage, double share)>;

/// What the angle's column holds.
enum class AngleIs {
  position,
  increments,  ///< the change since the last row
  levels,      ///< a logic signal, which rises once in each count
};

/// How to read a log. A column is "COLUMN[:UNIT]" as the flag of the same name takes it: a name or
/// a number from 1, and a unit or what one logged step stands for ("1:125us"). An empty one is
/// looked for in the header, and "none" leaves it out.
struct LogOptions {
  std::string time;
  std::string angle;
  std::string speed;
  std::string input;
  std::string set_point;       ///< the speed that the loop was asked for; read only if named
  std::string reference;       ///< the true angle; read only if named. The log then needs no time.
  std::string interval;        ///< the time between edges, in place of time and angle
  std::optional<double> rate;  ///< rows a second, in place of a time column
  std::optional<double> counts_per_rev;  ///< of an angle in counts, or the edges in a turn
  std::optional<double> wraps_at;        ///< the angle's modulus, in logged steps
  std::optional<AngleIs> angle_is;
  std::optional<char> decimal_mark;  ///< '.' or ','
  std::optional<double> from;        ///< s, as the log counts them
  std::optional<double> to;
  bool needs_input = false;  ///< A log without one is refused, unless a reference is named.
  bool wants_input = false;  ///< It is read if it is found. With neither, it is not read.
  LogProgress progress;
};

/// Where a quantity came from.
struct LogColumn {
  std::string role;  ///< "time", "angle", "speed", "input", "interval", "set-point", "reference"
  int number = 0;    ///< from 1
  std::string name;  ///< empty without a header
  std::string unit;  ///< as the flag or the header gave it; may be empty for the input
};

/// The rows that were left out for one reason.
struct DroppedRows {
  std::string reason;  ///< completes "8 rows ...": "hold NaN or an empty cell"
  std::size_t rows = 0;
  std::size_t first_line = 0;
};

/// Every vector is empty or as long as `time`, and every number is finite.
struct Log {
  std::string file;  ///< for messages
  Vector time;       ///< s, as the log counts them, with a timer's wraps undone. Strictly rising.
  Vector angle;      ///< rad, unwrapped, in the sensor's own zero and direction. It may fall.
  Vector speed;      ///< rad/s, as logged
  Vector input;      ///< in the log's own unit

  /// The rows that follow a hole in the log, in rising order. Whole turns may be missing from
  /// `angle` across one, and the input during it is unknown.
  std::vector<std::size_t> gaps;
  double time_origin = 0;                ///< s, taken off stamps too long for a double, or 0
  double step = 0;                       ///< s: the median time between rows
  std::optional<double> counts_per_rev;  ///< if the angle came in counts, or from edges
  std::optional<double> wraps_at;        ///< in logged steps, if the angle was seen to wrap
  bool at_edges = false;  ///< Each row is an edge: the angle is even, and the time is measured.

  std::vector<LogColumn> columns;
  std::vector<DroppedRows> dropped;
  std::vector<std::string> notes;       ///< what else the reader decided, a sentence each
  std::vector<std::string> warnings{};  ///< what may make a result wrong, a sentence each

  Vector set_point{};  ///< rad/s
  Vector reference{};  ///< rad, unwrapped, in its own zero and direction
  /// Those of `gaps` from which the sensor's zero may differ: the clock starts again, or an angle
  /// jumps.
  std::vector<std::size_t> restarts{};

  std::size_t rows() const { return time.size(); }
  /// A moment that a user gave, on the scale of `time`. In a log with a `time_origin` it may be
  /// a stamp, or the seconds since the first row.
  double moment(double given) const {
    return given > time_origin / 2 ? given - time_origin : given;
  }
};

/// Reads the file, or standard input for "-". The log has a time and at least one of angle and
/// speed; with a reference it has the angle.
///
/// Throws an input Error, with the file, if: it cannot be read or has no rows of numbers; neither
/// the header nor a flag settles a column or its unit (the message lists the columns and the flag
/// to add); too few rows are left; or it passes a limit of src/core/limits.hpp.
Log read_log(const std::string& path, const LogOptions& options);

/// The same from the bytes of a file called `name`.
Log parse_log(std::string_view bytes, const std::string& name, const LogOptions& options);

/// Seconds from "8.1s", "8.1" or a clock time such as "12:00:01.5". Throws an input Error.
double parse_moment(std::string_view text, const std::string& flag);

}  // namespace posctl
