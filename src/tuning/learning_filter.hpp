// The least-squares fit of the learning filter F. tuning/repetitive.hpp has the notation.
#pragma once

#include "tuning/repetitive.hpp"

namespace posctl {

/// The vectors follow the grid.
struct LearningGoal {
  double gain = 0;              ///< k
  std::vector<Complex> target;  ///< for H
  Vector q;
};

struct LearningFilter {
  Vector taps;
  std::vector<Complex> learning;  ///< H for the model plant
};

/// The PI's closed loops on a grid that resolves their resonances and holds every tone.
class LearningGrid {
 public:
  explicit LearningGrid(const RepetitiveProblem& problem);

  int size() const { return count(angles_); }
  int index_of(double angle) const;
  double width(int i) const { return widths_[i]; }
  double difference_gain(int i) const { return std::norm(1.0 - lambdas_[i]); }
  Complex sensitivity(int i) const { return loops_[i].sensitivity; }
  Complex plant(int i) const { return loops_[i].from_input * reciprocal(sensitivity(i)); }
  /// The response of symmetric taps about their middle.
  Vector zero_phase(const Vector& taps) const;

  /// Nothing if reweighting does not bring every plant within its bound: the problem's sensitivity
  /// for the model and its neighbours, and twice that for the corners, over every phase of
  /// lambda^L.
  std::optional<LearningFilter> fit(const LearningGoal& goal) const;

 private:
  /// One plant at one frequency.
  struct Closed {
    int index;
    double bound;  // on the sensitivity with learning
    Complex sensitivity;
    Complex from_input;  // lambda^-lead P / (1 + C P)
  };

  int taps_;

  Vector angles_;
  Vector widths_;
  std::vector<Complex> lambdas_;
  std::vector<Closed> loops_;  // the model on the whole grid first
};

}  // namespace posctl
