// A board that runs anticog, as the host sees it through a line. All in SI and the firmware's unit.
#pragma once

#include <functional>
#include <span>

#include "core/error.hpp"
#include "tune/bytes.hpp"
#include "tune/line.hpp"

namespace posctl::tune {

struct BoardInfo {
  double counts_per_rev = 0;
  double full_scale = 0;  ///< the largest input, in the firmware's unit
  int map_room = 0;       ///< bytes
  int map_length = 0;     ///< of the map in service; 0 without one

  double count_angle() const { return kTwoPi / counts_per_rev; }
};

/// One row of a report.
struct Sample {
  double time = 0;
  double angle = 0;  ///< unwrapped, of the start of the count, and times Board::direction()
  double input = 0;  ///< held until the next row, unless a map plays
  bool after_gap = false;
};

/// What the board is to do; anticog_protocol.h has the law. Angles and speeds are as in Sample.
struct Plan {
  struct Travel {
    double centre = 0;
    double limit = 0;    ///< either side of it
    double turn_at = 0;  ///< likewise
  };

  bool drives = false;  ///< otherwise the board only reports
  bool with_map = false;
  int row_ticks = 1;
  double row_time = 0;
  int filter = 0;
  double max_input = 0;
  double max_speed = 0;
  std::optional<Travel> travel;
  double speed = 0;
  double acceleration = 0;
  double kp = 0;  ///< input per rad/s
  double ki = 0;  ///< input per rad
  double bias = 0;
  double excitation = 0;
  int half_rows = 1;
  int halves = 0;
};

Error interruption();

/// Its calls throw an infeasible Error if the board stops answering or ends a plan by itself, whose
/// code is "too_fast", "too_far", "host_late", "not_homed", "board_reset" or "board_lost"; and
/// "interrupted" once `interrupted` holds.
class Board {
 public:
  /// Greets it, for long enough that one which resets when the port opens can start. Throws
  /// "silent_board", "wrong_baud", "no_anticog" or "other_version".
  Board(Line& line, int baud, std::function<bool()> interrupted);

  const BoardInfo& info() const { return info_; }
  int baud() const { return baud_; }

  /// -1 if the count falls when the input is positive. Setting it turns the samples so far too.
  int direction() const { return direction_; }
  void set_direction(int direction);

  /// Starts a plan, and returns the index from which samples may be of it.
  std::size_t start(const Plan& plan);
  /// Keeps the plan going for this much of the board's time.
  void wait(double seconds);
  /// Waits until the board has given the output back.
  void stop();
  /// From now on `interrupted` is not asked, so that the board can be left in order.
  void ignore_interruptions() { interrupted_ = nullptr; }

  const std::vector<Sample>& samples() const { return samples_; }
  std::span<const Sample> samples_from(std::size_t first) const {
    return std::span(samples_).subspan(first);
  }

  /// The map in service; empty without one.
  Bytes read_map();
  /// Sends a whole map, or with none, takes the board's out of service.
  void write_map(const Bytes& map, anticog_use use);
  /// Gives the map that was last sent another use. Throws "not_saved" if the firmware does not
  /// store one that is to be saved.
  void commit(const Bytes& map, anticog_use use);

 private:
  void connect();
  [[noreturn]] void explain_silence();
  void greet();
  void renew();
  /// Sends a command until its reply comes, for at most `patience` seconds.
  std::optional<Bytes> try_asking(anticog_kind kind, const Bytes& body, double patience);
  Bytes ask(anticog_kind kind, const Bytes& body = {});
  /// Takes in what arrives within this time, and returns the reply to the last command if it does.
  std::optional<Bytes> listen(double patience);
  void pause(double seconds);
  void add_report(const Bytes& report);
  Bytes encoded(const Plan& plan) const;

  Line& line_;
  int baud_;
  std::function<bool()> interrupted_;
  BoardInfo info_;
  int direction_ = 1;

  Unframer unframer_;
  std::uint16_t key_;
  std::uint8_t tag_ = 0;
  bool greeted_ = false;  // since the last stop
  int heard_bytes_ = 0;
  int heard_text_ = 0;

  Bytes plan_;
  std::uint8_t plan_number_ = 0;
  double renewed_at_ = 0;

  std::vector<Sample> samples_;
  std::uint8_t next_report_ = 0;
  std::int64_t micros_ = 0;  // of the last sample, unwrapped
  std::int64_t position_ = 0;
};

}  // namespace posctl::tune
