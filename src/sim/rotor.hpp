// The nonlinear rotor, (3) with d theta / dt = speed. It may stop and reverse.
//
// Only the disturbance's dependence on the angle is nonlinear. A step therefore guesses where it
// ends, takes the disturbance between its ends as a cubic in time, applies the plant's exact
// response to that, and corrects the guess if it was off.
#pragma once

#include <limits>
#include <utility>

#include "core/limits.hpp"
#include "sim/ripple_table.hpp"
#include "sim/step_table.hpp"

namespace posctl {

/// What is held over one step. The load and the friction enter where the disturbance does, or at
/// the input if that is at the output.
struct Forcing {
  double input = 0;
  double load = 0;
  double friction = 0;
  double ripple = 1;  ///< the factor on the disturbance
};

/// The ripple that grows with the input: the disturbance gains i shares(angle), where
/// lag i' + i = gain input. Over a step, i is taken as its mean.
struct InputRipple {
  const RippleTable* shares = nullptr;  ///< null for none
  double gain = 1;                      ///< the disturbance that does what a unit of input does
  double lag = 0;                       ///< s
};

/// One step of the motion.
struct Stride {
  double duration = 0;
  double first_angle = 0;
  double turned = 0;
  double first_speed = 0;
  double last_speed = 0;
  std::array<double, 3> speeds{};  ///< at kNodes
  bool arrived = false;            ///< it ended at the target angle

  double node_angle(int i) const {
    const double c = kNodes[i];
    return first_angle + c * (turned + (1 - c) * duration * (first_speed - last_speed) / 2);
  }
  /// The angle that node i stands for.
  double weight(int i) const { return kNodeWeights[i] * duration * std::abs(speeds[i]); }
};

class Rotor {
 public:
  /// No angle is past it. A std::optional in its place costs a run 3 % of its time.
  static constexpr double kNowhere = std::numeric_limits<double>::quiet_NaN();

  /// Starts at angle 0, in the equilibrium that the plant has at this speed and load.
  /// If plant.E is empty the disturbance adds to the speed.
  Rotor(const StateSpace& plant, const RippleTable& ripple, double longest_step, double speed,
        double load = 0, const InputRipple& per_input = {});

  /// Moves on by `duration`, which is at most the longest step, or until the angle reaches
  /// `target`. A shaft that turns round on the way stops short of `behind`, which lies on its other
  /// side.
  const Stride& advance(const Forcing& forcing, double duration, double target,
                        double behind = kNowhere);

  double angle() const { return angle_; }
  double speed() const { return stride_.last_speed; }
  double disturbance() const { return here_.value + lagged_ * share_here_.value; }
  /// The input of that equilibrium.
  double steady_input() const { return steady_input_; }
  /// Makes the present angle, which must be a whole number of periods, the new zero.
  void rewind() { origin_ += std::exchange(angle_, 0); }

 private:
  template <bool PerInput>
  void choose_kernel();
  void attempt_with_friction(const Forcing& forcing, double duration, double target);
  template <int N, bool PerInput>
  void attempt(double input, double pull, double ripple, double duration, double target);

  /// i of InputRipple over a step of this length.
  struct Lagged {
    double mean;
    double end;
  };
  Lagged lagged(double input, double duration) const;

  const RippleTable& ripple_;
  InputRipple per_input_;
  double wavenumber_;
  StepTable table_;
  Vector output_;
  bool at_output_;
  double cells_per_second_;
  double steady_input_;
  void (Rotor::*attempt_)(double, double, double, double, double);

  std::array<double, limits::kOrder> state_{};
  double origin_ = 0;
  double angle_ = 0;
  RippleTable::Value here_;
  RippleTable::Value share_here_{};
  double lagged_ = 0;
  // What the last attempt found.
  std::array<double, limits::kOrder> next_state_{};
  RippleTable::Value there_{};
  RippleTable::Value share_there_{};
  Stride stride_;
};

}  // namespace posctl
