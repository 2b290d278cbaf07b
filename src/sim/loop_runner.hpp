// Steps a rotor and a regulator together, from one instant at which something happens to the next.
#pragma once

#include <deque>

#include "sim/regulator.hpp"
#include "sim/rig.hpp"
#include "sim/rotor.hpp"

namespace posctl {

class LoopRunner {
 public:
  LoopRunner(const Rig& rig, Contender contender, Precision precision, double resolution);

  /// The set point, load and ripple factor from now on.
  void set(double reference, double load, double ripple);

  /// Takes one step, which ends by `until`, and runs the regulator if it is due at its end.
  const Stride& step(double until);

  double time() const { return time_; }
  double angle() const { return static_cast<double>(periods_) * period_ + rotor_.angle(); }
  double speed() const { return rotor_.speed(); }
  double applied_input() const { return applied_; }
  double disturbance() const { return forcing_.ripple * rotor_.disturbance(); }
  double longest_step() const { return longest_; }
  bool sampled() const { return sampled_; }
  bool period_ended() const { return period_ended_; }
  std::int64_t samples() const { return samples_; }
  const Regulator& regulator() const { return *regulator_; }

 private:
  Shaft shaft() const { return {time_, periods_, rotor_.angle(), rotor_.speed()}; }
  void command(double input);
  void aim_at_next_edge();
  void run_regulator(bool at_edge);

  const Rig& rig_;
  double period_;
  int samples_per_period_;
  std::unique_ptr<Regulator> regulator_;
  double longest_;
  Rotor rotor_;

  Forcing forcing_;
  double applied_ = 0;
  double reference_ = 0;
  double time_ = 0;
  std::int64_t periods_ = 0;
  std::int64_t ticks_ = 0;
  std::int64_t samples_ = 0;
  double next_tick_ = kInfinity;
  int edge_ = 0;  // the next one, counted from the start of this period
  double edge_angle_ = kInfinity;
  std::deque<std::pair<double, double>> delayed_;  // when each input takes effect
  bool started_ = false;
  bool sampled_ = false;
  bool period_ended_ = false;
};

}  // namespace posctl
