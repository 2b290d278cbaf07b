// The paper's controller (19), as polynomials for the reader and as tables for the runtime.
#pragma once

#include <array>

#include "methods/method.hpp"

namespace posctl {

/// (1 - z1 lambda)(1 - z2 lambda) / ((1 - p1 lambda)(1 - p2 lambda)), held as
/// (1 - z1)(1 - z2), z1 z2, (1 - p1)(1 - p2), p1 p2. Roots near 1 keep their distance from 1 to
/// full relative precision, which the usual coefficients would lose in float.
using Biquad = std::array<double, 4>;

/// Re(weight * sum_n zero^n x[k - length + 1 + n]) over a window of n < length samples, for a zero
/// of the plant that is too near the unit circle for a short filter to stand in for that sum.
struct WindowMode {
  Complex offset;  ///< zero - 1, with the zero in lambda
  Complex weight;
  int span = 0;  ///< the terms beyond this many are negligible
};

/// With dr = (1 - lambda) r, and every Vector a filter in ascending powers of lambda:
///
///   q = r - lag dr                       the shaped set point, f / f(1)
///   e = lambda q - model dr - speed      its error against the promised response N K1 r
///   x = inverse e
///   (1 - lambda^L) (1 + lambda recursion) v = (head + lambda^tail_delay tail + modes) x
///   u = feedforward_gain feedforward q + v
struct HinfTables {
  Vector lag;
  Vector model;
  double feedforward_gain = 0;
  std::vector<Biquad> feedforward;
  std::vector<Biquad> inverse;
  Vector head;
  Vector tail;
  int tail_delay = 0;  ///< below L
  int window = 0;      ///< the length of the modes' window
  std::vector<WindowMode> modes;
  Vector recursion;
};

struct HinfController final : Law {
  Vector N, D, X, Y_prime;
  Rational K1, K2_prime, C1, C2;
  double rho = 1;  ///< of the options: J1 depends on it
  int settling_steps = 0;
  double J1 = 0;
  double J1_limit = 0;
  double J2 = 0;
  double J2_infimum = 0;
  HinfTables tables;

  /// Calls visit(double&) on each coefficient that the runtime holds in its own precision.
  template <class Visit>
  void each_coefficient(Visit visit) {
    visit(tables.feedforward_gain);
    for (Vector* filter :
         {&tables.lag, &tables.model, &tables.head, &tables.tail, &tables.recursion}) {
      for (double& c : *filter) visit(c);
    }
    for (auto* chain : {&tables.feedforward, &tables.inverse}) {
      for (Biquad& section : *chain) std::for_each(section.begin(), section.end(), visit);
    }
    for (WindowMode& mode : tables.modes) {
      for (Complex* c : {&mode.offset, &mode.weight}) {
        std::array parts{c->real(), c->imag()};
        std::for_each(parts.begin(), parts.end(), visit);
        *c = {parts[0], parts[1]};
      }
    }
  }

  Feedback feedback(const Spec& spec, double speed) const override;
  Vector nodes() const override { return {}; }
  LawPtr rounded(Precision precision) const override {
    return round_coefficients(*this, precision);
  }
  LawPtr at_design_speed(double speed) const override;
  std::vector<Fact> facts(const Drive& drive) const override;
  std::optional<SettlingCurve> settling_curve(const Drive& drive) const override;
  void write_figures(Json& json) const override;
  void write_coefficients(Json& json) const override;
  void add_runtime_data(RuntimeData& data, const Controller& controller) const override;
  RuntimeData version1_data(const Controller& controller) const override;
  std::unique_ptr<Runtime> host(RuntimeData data, Precision precision) const override;
};

/// prod(1 - zero lambda) / prod(1 - pole lambda) as a chain.
std::vector<Biquad> to_biquads(std::vector<Complex> zeros, std::vector<Complex> poles);
Complex response(const std::vector<Biquad>& chain, const Point& point);
std::vector<Complex> poles(const std::vector<Biquad>& chain);

}  // namespace posctl
