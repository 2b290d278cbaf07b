// From columns as they were logged to a time that rises and an angle that does not wrap.
// Each function works in logged steps, drops the rows that it cannot place, says in `log.notes`
// what it did, and adds to `log.gaps` or `log.restarts` the rows of the table before which
// something is unknown.
#pragma once

#include "measure/log/table.hpp"

namespace posctl::logs {

/// A step this many times the usual one is a hole in the log, not an uneven tick.
constexpr double kGapSteps = 5;

/// Leaves the time strictly rising over the rows that are kept. `clock` is for times of day.
/// Throws an input Error if it does not advance.
void repair_time(Table& table, bool clock, Log& log);

/// Makes the time from the column of intervals. With `edges`, also the angle, in edges.
void sum_intervals(Table& table, bool edges, Log& log);

/// Makes the angle, in edges, of a table with a row at each edge.
void count_edges(Table& table, Log& log);

/// If the angle's column holds a logic signal, leaves only the rows at which it rises, and returns
/// true. Throws an input Error if it could as well be increments.
bool keep_rising_edges(Table& table, const Source& source, const LogOptions& options, Log& log);

/// Sums the increments of the angle or the reference, or undoes its wraps. Throws an input Error if
/// it wraps at a value that is not given and contradicts its unit.
void repair_angle(Table& table, Role role, const Source& source, const LogOptions& options,
                  Log& log);

}  // namespace posctl::logs
