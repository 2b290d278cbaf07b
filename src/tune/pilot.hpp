// Runs the shaft at steady speeds within the limits: round and round, or to and fro between stops.
#pragma once

#include "measure/log.hpp"
#include "tune/board.hpp"
#include "tune/loop.hpp"

namespace posctl::tune {

/// Rows at one steady speed, in one direction.
using Pass = std::vector<Sample>;

/// A steady speed, with doublets added to the input.
struct Sweep {
  double speed = 0;
  double seconds = 0;  ///< each way, at least
  double turns = 0;    ///< likewise. Between stops, a turn is the way from one to the other.
  int half_rows = 1;   ///< of a doublet; a heavy shaft gets more
  bool both_ways = true;
};

/// Its calls throw as Board's do, and "stalled" if the shaft stops against something.
class Pilot {
 public:
  /// `reach` is the share of the travel, and of the speed, to use.
  Pilot(Board& board, const Setup& setup, const Shaft& shaft, const Gains& gains, double reach = 1);

  /// The highest speed that leaves room within each limit.
  double top_speed() const { return top_speed_; }

  /// Adds its rows to `log`.
  void sweep(const Sweep& sweep, Log& log);

  /// Runs at this speed, with or without the board's map, and returns what is steady of that.
  std::vector<Pass> measure(double speed, bool with_map);

  /// Slows down, and gives the output back.
  void stop();

 private:
  /// Goes to this speed, and returns the index of the first sample at it.
  std::size_t reach(double speed);
  /// Keeps going, and watches for a stall.
  void cruise(double seconds);
  double stopping_distance(double speed) const;
  /// The time from one turning point to the other.
  double pass_time() const;

  Board& board_;
  Setup setup_;
  Shaft shaft_;
  Plan plan_;
  double settling_;  // s
  double half_span_ = 0;
  double top_speed_;
};

/// A log with no rows yet.
Log empty_log(const BoardInfo& board, const Setup& setup);

}  // namespace posctl::tune
