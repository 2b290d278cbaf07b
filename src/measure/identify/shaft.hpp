// Carries the model of model.hpp from row to row, over steps of any length.
//
// Within a step each torque is taken as the straight line with the same mean and first moment. That
// is exact for a held input, and for any torque on a shaft without damping or resonance.
#pragma once

#include <algorithm>

#include "measure/identify/model.hpp"
#include "measure/identify/record.hpp"

namespace posctl::identification {

/// start + rise t / h, over a step of h seconds.
template <class T>
struct Line {
  T start{};
  T rise{};

  T mean() const { return start + 0.5 * rise; }
};

/// One step of x' = pole x + f, by the functions phi_n(z) = sum z^k / (k + n)! of z = pole h.
template <class T>
struct Step {
  T decay{};
  T h_phi1{};
  T h_phi2{};
  T hh_phi2{};
  T hh_phi3{};

  Step() = default;
  Step(T pole, double h) {
    const T z = pole * h;
    T phi1;
    T phi2;
    T phi3;
    if (std::norm(z) < 0.01) {  // the differences below would cancel
      phi3 = 1. / 6 +
             z * (1. / 24 + z * (1. / 120 + z * (1. / 720 + z * (1. / 5040 + z * (1. / 40320)))));
      phi2 = 0.5 + z * phi3;
      phi1 = 1. + z * phi2;
    } else {
      const T inverse = 1. / z;
      phi1 = (std::exp(z) - 1.) * inverse;
      phi2 = (phi1 - 1.) * inverse;
      phi3 = (phi2 - 0.5) * inverse;
    }
    decay = 1. + z * phi1;
    h_phi1 = h * phi1;
    h_phi2 = h * phi2;
    hh_phi2 = h * h_phi2;
    hh_phi3 = h * h * phi3;
  }

  T next(T x, Line<double> f) const { return decay * x + (h_phi1 * f.start + h_phi2 * f.rise); }
  T integral(T x, Line<double> f) const {
    return h_phi1 * x + (hh_phi2 * f.start + hh_phi3 * f.rise);
  }
};

/// The product's own straight line.
template <class T>
Line<T> operator*(Line<double> a, Line<T> b) {
  const T rise = a.rise * b.mean() + a.mean() * b.rise;
  return {a.mean() * b.mean() + a.rise * b.rise / 12. - 0.5 * rise, rise};
}

/// The accelerations that follow from the angle, in one step.
struct Ripple {
  Line<double> fixed;
  Line<double> per_input;
};

struct Motion {
  double angle = 0;
  double speed = 0;  ///< of the rigid shaft
  double push = 0;   ///< the acceleration by a load that is not fixed
  Complex mode;
};

class Shaft {
 public:
  Shaft(const Record& record, const Model& model)
      : rows_(record.rows.data()),
        reads_angle_(record.reads_angle),
        resonates_(model[kModeFrequency] > 0),
        mode_alone_(model.mode_alone),
        value_(model.value) {
    if (!resonates_) return;
    const double w = model[kModeFrequency];
    const double zeta = model[kModeDamping];
    pole_ = {-zeta * w, w * std::sqrt(1 - zeta * zeta)};
    residue_ = (model[kModeShare] * pole_ + model[kModeSkew] * w) / Complex(0, pole_.imag());
  }

  /// Prepares the step that ends at row k. Call it for each row in turn. At a row that begins a
  /// stretch there is no step, and the input is taken to have been as it is there.
  void enter(int k) {
    if (rows_[k].begins) {
      acting_ = k;
      lagged_ = rows_[k].input;
      input_ = {lagged_, 0};
      return;
    }
    const double h = rows_[k].time - rows_[k - 1].time;
    if (std::abs(h - h_) > 1e-9 * h) {  // even steps differ only by rounding
      h_ = h;
      per_h_ = 1 / h;
      rigid_ = {-value_[kDamping], h};
      if (resonates_) mode_ = {pole_, h};
    }
    follow_input(k);
  }

  /// i, in this step.
  Line<double> input() const { return input_; }
  const Step<double>& rigid() const { return rigid_; }
  double per_second() const { return per_h_; }

  /// a, in this step.
  Line<double> acceleration(const Ripple& ripple, int direction) const {
    const Line<double> driven =
        input_ * Line<double>{value_[kGain] + ripple.per_input.start, ripple.per_input.rise};
    const double bent = value_[kBend] * input_.mean() * std::abs(input_.mean());
    return {
        driven.start + ripple.fixed.start + bent - value_[kLoad] - value_[kFriction] * direction,
        driven.rise + ripple.fixed.rise};
  }

  /// At a row that begins a stretch: an angle and a rigid speed of 0, and a mode that has settled.
  /// Returns what a true sensor reads.
  double start(Motion& motion, Line<double> a) const {
    motion = {0, 0, motion.push, resonates_ ? -(a.mean() + motion.push) / pole_ : 0};
    return reads_angle_ ? 0 : speed(motion);
  }

  /// Takes the step, and returns what a true sensor then reads.
  [[gnu::always_inline]] double advance(Motion& motion, Line<double> a) const {
    a.start += motion.push;
    if (resonates_) return advance_with_mode(motion, a);
    advance_rigid(motion, a);
    return reads_angle_ ? motion.angle : motion.speed;
  }

  double speed(const Motion& motion) const {
    return motion.speed + (residue_ * motion.mode).real();
  }
  bool resonates() const { return resonates_; }

 private:
  void advance_rigid(Motion& motion, Line<double> a) const {
    motion.angle += rigid_.integral(motion.speed, a);
    motion.speed = rigid_.next(motion.speed, a);
  }

  double advance_with_mode(Motion& motion, Line<double> a) const {
    advance_rigid(motion, mode_alone_ ? Line<double>{} : a);
    motion.angle += (residue_ * mode_.integral(motion.mode, a)).real();
    motion.mode = mode_.next(motion.mode, a);
    return reads_angle_ ? motion.angle : speed(motion);
  }

  /// exp(-time / lag). With even steps, each row's two pieces are as long as the last row's.
  double fading(int piece, double time) {
    auto& [known, factor] = fades_[piece];
    if (std::abs(time - known) > 1e-9 * h_) {
      known = time;
      factor = std::exp(-time / value_[kLag]);
    }
    return factor;
  }

  /// The moments of the delayed input, piece by piece; those of i follow from lag i' + i = u.
  void follow_input(int k) {
    const double start = rows_[k - 1].time - value_[kDelay];
    const double lag = value_[kLag];
    const double before = lagged_;
    double area = 0;
    double moment = 0;  // about the middle of the step
    for (double from = 0;;) {
      const double change = acting_ + 1 < k ? rows_[acting_ + 1].time - start : kInfinity;
      const double to = std::clamp(change, from, h_);
      const double u = rows_[acting_].input;
      area += u * (to - from);
      moment += u * (to - from) * (from + to - h_) / 2;
      if (lag > 0) lagged_ = u + (lagged_ - u) * fading(from == 0 ? 0 : 1, to - from);
      if (change >= h_) break;
      from = to;
      ++acting_;
    }
    area -= lag * (lagged_ - before);
    moment -= lag * (h_ * (lagged_ + before) / 2 - area);
    input_.rise = 12 * moment * per_h_ * per_h_;
    input_.start = area * per_h_ - input_.rise / 2;
  }

  const Row* rows_;
  bool reads_angle_;
  bool resonates_;
  bool mode_alone_;
  std::array<double, kParameters> value_;
  Complex pole_;
  Complex residue_;  // twice that of the speed at pole_

  double h_ = 0;
  double per_h_ = 0;
  Step<double> rigid_;
  Step<Complex> mode_;
  int acting_ = 0;  // the row whose input has come through the dead time
  double lagged_ = 0;
  std::array<std::pair<double, double>, 2> fades_{{{0, 1}, {0, 1}}};
  Line<double> input_;
};

}  // namespace posctl::identification
