// One or more logs, joined and marked up for the fit.
#pragma once

#include <cstdint>
#include <span>

#include "measure/log.hpp"

namespace posctl::identification {

struct Row {
  double time = 0;     ///< s from the first row; the logs follow one another
  double reading = 0;  ///< what is fitted: the angle or the speed
  double angle = 0;    ///< rad from Record::origin; see Fit::calm_angles()
  double input = 0;    ///< held until the next row
  /// Of the motion since the last row: 1, -1, or 0 if the shaft may have stopped or turned round.
  std::int8_t direction = 0;
  bool begins = false;   ///< nothing is known of what came just before
  bool unread = false;   ///< the reading is only interpolated
  bool outlier = false;  ///< something that the model lacks happened here
};

struct Record {
  std::vector<Row> rows;
  bool reads_angle = false;  ///< Row::reading is the angle
  /// Otherwise Row::angle is the speed's integral. Its zero is arbitrary, but a ripple that is
  /// fitted against it no longer disturbs the rest of the model.
  bool has_angle = false;
  double origin = 0;  ///< rad: whole turns, near the middle of the angles
  double step = 0;    ///< s between rows, typically
  int window = 1;     ///< the rows over which a mean speed is least in error
  double jolt = 0;    ///< the RMS change of the speed from row to row, in the reading's unit

  double duration() const { return rows.back().time; }
};

/// The logs must all have the input, and what is to be read. An angle in counts is moved to the
/// middle of its count. A log that starts with a step from rest gets a row of no input before it.
Record make_record(std::span<const Log> logs, bool reads_angle);

/// At most about this many readings: from each sixteenth of the record, the run where the input
/// moves most. It stands in for a long record while the form of the model is sought.
Record excerpt(const Record& record, int readings);

/// A short run of rows, and its mean speed.
struct Slice {
  int first = 0;
  int end = 0;
  double speed = 0;
  double seconds = 0;
};

/// The record in about 64 slices, none of which spans a gap.
std::vector<Slice> slices(const Record& record);

/// The speeds, without their sign, between which the shaft spends the middle 80 % of the time in
/// which it moves. Both are 0 if it never does.
Range usual_speeds(const Record& record);

}  // namespace posctl::identification
