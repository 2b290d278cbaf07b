// The linear feedback loop at one speed, in the one form that every method is analysed in.
#pragma once

#include <functional>

#include "drive/drive.hpp"

namespace posctl {

/// now + lambda^L later. Neither part depends on L, which is why the analysis does not slow with
/// it.
struct Split {
  Complex now;
  Complex later;
};

/// u = -(num / den) speed.
struct Feedback {
  struct Value {
    Split num;
    Split den;
  };
  std::function<Value(const Point&)> at;
  int memory = 0;                 ///< L; 0 if there is no `later` part
  int degree = 0;                 ///< the longest delay or advance within a part
  std::vector<Complex> poles;     ///< of num and den together, in z
  std::vector<Feature> features;  ///< poles of the parts that cancel in their sum
};

struct Loop {
  SampledSystem plant;
  Feedback feedback;
  double steps_per_period = 1;
};

/// kp + ki / (1 - lambda)
Feedback pi_feedback(double kp, double ki);
Complex pi_response(double kp, double ki, const Point& point);
/// The user's whole loop, from the count's change in a tick: speed estimate, PID and position loop.
Feedback user_feedback(const Spec& spec);
/// The same feedback with its memory frozen or switched off.
Feedback without_memory(Feedback full);

/// A controller, as the analysis sees it.
class LinearLaw {
 public:
  virtual ~LinearLaw() = default;
  /// What the runtime applies at this speed, built from its own tables.
  virtual Feedback feedback(const Spec& spec, double speed) const = 0;
  /// The speeds at which its coefficients change slope; none if they are fixed.
  virtual Vector nodes() const = 0;
};

Loop close_loop(const Drive& drive, const LinearLaw& law, double speed,
                const Deviation& deviation = {});

/// The loop's terms at one point. The closed-loop poles are the zeros of den + P num.
struct LoopSample {
  LoopSample(const Loop& loop, double angle, double log_radius);

  Complex sum(const Split& split) const { return split.now + turn * split.later; }
  /// (23)
  Complex sensitivity() const { return sum(den) * reciprocal(sum(characteristic)); }

  Point point;
  Complex turn;  ///< lambda^L
  Split den;
  Split characteristic;
};

/// The contour for stability. A mode that decays more slowly than this per sample counts as
/// unstable.
constexpr double kLeastDecay = 1e-11;

/// A grid on which both parts of the characteristic are smooth between neighbours.
Vector loop_angles(const Loop& loop, double log_radius, std::vector<Feature> more = {});

/// A function along one cell of the grid, from its values at the ends and the middle.
struct Arc {
  Arc(Complex first, Complex middle, Complex last);
  double bend;      ///< how far it may leave its chord
  double nearest;   ///< a lower bound on its magnitude; negative if it may vanish
  double farthest;  ///< an upper bound
};

}  // namespace posctl
