// What the model's terms come to at each row: the true angle, and the ripple.
#pragma once

#include "measure/identify/shaft.hpp"

namespace posctl::identification {

/// exp(j angle), to 1e-13, from a table: the library's sine would take most of a fit's time.
class Phasors {
 public:
  Phasors();

  Complex operator()(double angle) const {
    const double cells = angle * (kCells / kTwoPi);
    const auto cell = static_cast<std::int64_t>(cells);
    const double x = (cells - static_cast<double>(cell)) * (kTwoPi / kCells);
    const double sine = x - x * x * x * (1. / 6);
    const double cosine = 1 - x * x * (0.5 - x * x * (1. / 24));
    const Complex& near = table_[cell & (kCells - 1)];
    return {near.real() * cosine - near.imag() * sine, near.real() * sine + near.imag() * cosine};
  }

 private:
  static constexpr int kCells = 1024;
  std::array<Complex, kCells> table_;
};

/// A phasor that turns evenly by `angle` within a step, as a Line.
inline Line<Complex> swept(Complex from, Complex to, double angle) {
  if (std::abs(angle) < 0.01) return {from, to - from};  // within 1e-5
  const double inverse = 1 / angle;
  const auto over_j_angle = [&](Complex z) { return Complex(z.imag(), -z.real()) * inverse; };
  const Complex mean = over_j_angle(to - from);
  const Complex rise = 12. * over_j_angle(0.5 * (from + to) - mean);
  return {mean - 0.5 * rise, rise};
}

inline double value_at(const Term& term, Complex phasor) {
  return term.sine * phasor.imag() + term.cosine * phasor.real();
}

/// The derivative of value_at() by the phasor's angle.
inline double slope_at(const Term& term, Complex phasor) {
  return term.sine * phasor.real() - term.cosine * phasor.imag();
}

/// Model::ripple_lag(), for any number of signals, each with its own state.
class RippleLag {
 public:
  explicit RippleLag(const Model& model) : lag_(model.ripple_lag()) {}

  void enter(const Record& record, int k) {
    active_ = lag_ > 0 && !record.rows[k].begins;
    if (!active_) return;
    h_ = record.rows[k].time - record.rows[k - 1].time;
    step_ = {-1 / lag_, h_};
  }

  /// The moments of x follow from lag x' + x = f.
  Line<double> operator()(double& x, Line<double> f) const {
    if (!active_) return f;
    const double before = x;
    x = step_.next(x, {f.start / lag_, f.rise / lag_});
    const double mean = f.mean() - lag_ * (x - before) / h_;
    const double rise = f.rise - 12 * lag_ * ((x + before) / 2 - mean) / h_;
    return {mean - rise / 2, rise};
  }

 private:
  double lag_;
  bool active_ = false;
  double h_ = 0;
  Step<double> step_;
};

/// Of the reading's slope against the true angle, so that a wild trial does not divide by 0.
constexpr double kLeastStretch = 0.25;

struct PeriodicRow {
  double angle = 0;      ///< without the sensor's error
  double reading = 0;    ///< likewise
  Ripple ripple;         ///< in the step that ends here
  double stiffness = 0;  ///< its mean derivative by the angle
};
using Periodic = std::vector<PeriodicRow>;

/// A logged speed is taken to come from the sensor that gives the angle.
Periodic periodic_part(const Record& record, const Model& model);

}  // namespace posctl::identification
