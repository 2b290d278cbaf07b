// Steps a rotor and a regulator together, from one instant at which something happens to the next.
#pragma once

#include <deque>

#include "sim/regulator.hpp"
#include "sim/rotor.hpp"

namespace posctl {

class LoopRunner {
 public:
  LoopRunner(const Setting& setting, Contender contender, double resolution);

  /// The set point, load and ripple factor from now on.
  void set(double reference, double load, double ripple);

  /// All that the encoder has lost, from now on.
  void lose_counts(double counts) { regulator_->sensor().lost_counts = counts; }

  /// Added to the regulator's output from now on.
  void excite(double input) { excitation_ = input; }

  /// Takes one step, which ends by `until`, and runs the regulator if it is due at its end.
  const Stride& step(double until);

  Shaft shaft() const { return {time_, periods_, rotor_.angle(), rotor_.speed()}; }
  double time() const { return time_; }
  double angle() const { return static_cast<double>(periods_) * period_ + rotor_.angle(); }
  double speed() const { return rotor_.speed(); }
  double commanded_input() const { return commanded_; }
  double applied_input() const { return applied_; }
  double disturbance() const { return forcing_.ripple * rotor_.disturbance(); }
  double longest_step() const { return longest_; }
  bool sampled() const { return sampled_; }
  bool period_ended() const { return period_ended_; }
  std::int64_t samples() const { return samples_; }
  const Regulator& regulator() const { return *regulator_; }

 private:
  void command(double input);
  int edge_after(int edge, int direction) const;
  void pass_edge(int direction);
  void run_regulator(int edge_direction);

  const Rig& rig_;
  double period_;
  int samples_per_period_;
  bool has_gap_;
  std::unique_ptr<Regulator> regulator_;
  double longest_;
  Rotor rotor_;
  bool both_ways_;  // the edges come whichever way the shaft turns

  Forcing forcing_;
  double applied_ = 0;
  double commanded_ = 0;
  double excitation_ = 0;
  double reference_ = 0;
  double time_ = 0;
  std::int64_t periods_ = 0;
  std::int64_t ticks_ = 0;
  std::int64_t samples_ = 0;
  double next_tick_ = kInfinity;
  int edge_ = 0;  // the next one, counted from the start of this period
  double edge_angle_ = kInfinity;
  double edge_behind_ = -kInfinity;  // the angle at which the last one comes again, backwards
  std::deque<std::pair<double, double>> delayed_;  // when each input takes effect
  bool started_ = false;
  bool sampled_ = false;
  bool period_ended_ = false;
};

}  // namespace posctl
