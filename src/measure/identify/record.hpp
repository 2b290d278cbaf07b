// One or more logs, joined and marked up for the fit.
#pragma once

#include <cstdint>
#include <span>

#include "measure/log.hpp"

namespace posctl::identification {

struct Row {
  double time = 0;     ///< s from the first row; the logs follow one another
  double reading = 0;  ///< what is fitted: the angle or the speed
  double angle = 0;    ///< rad from Record::origin; see Fit::smooth_angles()
  double input = 0;    ///< held until the next row
  /// Of the motion since the last row: 1, -1, or 0 if the shaft may have stopped or turned round.
  std::int8_t direction = 0;
  bool begins = false;    ///< nothing is known of what came just before
  bool unread = false;    ///< the reading is only interpolated
  std::uint16_t log = 0;  ///< which one it is from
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

  Range inputs{};  ///< the least and the most

  /// The angles that the shaft sweeps to and fro, if they span less than a turn. Orders cannot be
  /// told apart there, so the ripple is a Fourier series, of a period somewhat longer than this.
  std::optional<Range> travel{};
  int sweeps = 0;  ///< across the travel

  /// A log, or what follows a restart in one. Each may have its own zero of the angle.
  struct Part {
    int first = 0;  ///< row
    int end = 0;
    double start = 0;  ///< s, as its log counts them
  };
  std::vector<Part> parts{};

  double duration() const { return rows.back().time; }
  /// The order of the lowest term.
  double fundamental() const;
};

/// The logs must all have what is to be read, and the input if `with_input`. An angle in counts is
/// moved to the middle of its count. A log that starts_with_step() gets a row of no input before
/// it, and one of wild_inputs() is a gap.
Record make_record(std::span<const Log> logs, bool reads_angle, bool with_input = true);

/// Whether the input is well up in the first row while the shaft has hardly begun to turn.
bool starts_with_step(const Log& log);

/// Enough for the form of the model and the larger orders, in a fraction of a second.
constexpr int kExcerptRows = 32000;

/// At most about this many readings of some of the record's rows: from each sixteenth of them, the
/// run where the input moves most. It stands in for a long record while the form is sought.
Record excerpt(const Record& record, std::span<const Row> rows, int readings);

/// What the rows in which the shaft surely moves can show.
struct Evidence {
  bool both_directions = false;
  bool input_varies = false;  ///< If not, a steady torque looks like another gain.
};
Evidence evidence_in(const Record& record);

/// A short run of rows, and its mean speed.
struct Slice {
  int first = 0;
  int end = 0;
  double speed = 0;
  double seconds = 0;
};

/// The record in about 64 slices, or several to a sweep, none of which spans a gap.
std::vector<Slice> slices(const Record& record);

/// The speeds, without their sign, between which the shaft spends the middle 80 % of the time in
/// which it moves. Both are 0 if it never does.
Range usual_speeds(const Record& record);

}  // namespace posctl::identification
