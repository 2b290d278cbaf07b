// Measures the ripple period by period, and decides when it is steady. Its memory is bounded.
#pragma once

#include "sim/result.hpp"
#include "sim/rotor.hpp"

namespace posctl {

/// A weighted mean and the RMS about it.
struct Moments {
  double weight = 0;
  double sum = 0;
  double squares = 0;

  void add(double x, double w) {
    weight += w;
    sum += w * x;
    squares += w * x * x;
  }
  void add(const Moments& other) {
    weight += other.weight;
    sum += other.sum;
    squares += other.squares;
  }
  double mean() const { return weight > 0 ? sum / weight : 0; }
  double rms() const {
    return weight > 0 ? std::sqrt(std::max(0.0, squares / weight - mean() * mean())) : 0;
  }
};

/// Periods are taken in blocks that grow with the run. When two blocks in a row agree, one more is
/// measured in full. With a fixed number of periods, the last fifth of them is, up to 20.
class Meter {
 public:
  enum class State { settling, measuring, done, gave_up };

  Meter(double reference, double period, Vector orders, std::optional<int> fixed_periods,
        int most_periods);

  void add(const Stride& stride, double input) {
    for (int i = 0; i < 3; ++i) this_period_.add(stride.speeds[i] - reference_, stride.weight(i));
    if (state_ == State::measuring) add_detail(stride, input);
  }
  void add_sample(double speed) {
    if (state_ == State::measuring) samples_.add(speed - reference_, 1);
  }
  /// With `unfinished` the controller says that it has more to learn. That is waited for, a while.
  void end_period(bool unfinished = false);

  State state() const { return state_; }
  bool finished() const { return state_ == State::done || state_ == State::gave_up; }
  const Vector& history() const { return history_; }
  /// Once it is done.
  SteadyFigures figures() const;

 private:
  struct Block {
    Moments all;
    int periods = 0;
    Range ripples{kInfinity, 0};
    double jumps = 0;  // squared differences between the ripple of one period and the next
  };

  void add_detail(const Stride& stride, double input);
  bool blocks_agree() const;
  void start_block(int length);

  double reference_;
  double period_;
  Vector orders_;
  std::optional<int> fixed_periods_;
  int most_periods_;

  State state_ = State::settling;
  int periods_ = 0;
  int block_length_ = 2;
  double last_ripple_ = 0;
  double last_change_ = 0;  // from the block before the previous one
  Moments this_period_;
  Block block_;
  Block previous_;
  Vector history_;

  Moments samples_;
  Moments over_time_;
  Range speeds_{kInfinity, -kInfinity};
  Range inputs_{kInfinity, -kInfinity};
  std::vector<Complex> projections_;
};

}  // namespace posctl
