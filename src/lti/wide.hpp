// A real and a complex type with 32 digits, for the few steps that go through polynomial
// coefficients.
//
// Fast sampling crowds roots around 1, and k roots within d of each other cost about k log10(1/d)
// digits. Eigen's solvers do not take these types, which is why src/lti has its own root finder and
// triangular exponential.
#pragma once

#include <compare>

#include "core/numbers.hpp"

namespace posctl {

/// The size of the relative error of one operation on a Wide.
constexpr double kWideEpsilon = 0x1p-104;

/// (head + tail) 2^(256 scale), where the tail holds what rounding took from the head. It is built
/// from doubles alone, so its arithmetic gives the same bits on every platform. The scale keeps a
/// product of many roots from overflowing. Infinities and NaN behave as a double's do.
class Wide {
 public:
  Wide() = default;
  Wide(double value) : head_(value) {
    if (value != 0 && !needs_no_scaling(value)) *this = rescaled(value, 0, 0);
  }
  /// The nearest double: zero or infinite beyond its range.
  explicit operator double() const;

  friend Wide operator+(const Wide& a, const Wide& b);
  friend Wide operator*(const Wide& a, const Wide& b);
  friend Wide operator/(const Wide& a, const Wide& b);
  friend Wide operator-(const Wide& a, const Wide& b) { return a + -b; }
  Wide operator-() const { return {-head_, -tail_, scale_}; }
  Wide& operator+=(const Wide& b) { return *this = *this + b; }
  Wide& operator-=(const Wide& b) { return *this = *this - b; }
  Wide& operator*=(const Wide& b) { return *this = *this * b; }
  Wide& operator/=(const Wide& b) { return *this = *this / b; }

  friend std::partial_ordering operator<=>(const Wide& a, const Wide& b) {
    if (a.scale_ != b.scale_) return (a - b).head_ <=> 0.0;
    return a.head_ != b.head_ ? a.head_ <=> b.head_ : a.tail_ <=> b.tail_;
  }
  friend bool operator==(const Wide& a, const Wide& b) { return std::is_eq(a <=> b); }

  /// x^(1/n) for x >= 0 and n >= 1, to about a double's accuracy.
  friend Wide nth_root(const Wide& x, int n);

 private:
  static constexpr int kScaleBits = 256;

  Wide(double head, double tail, int scale) : head_(head), tail_(tail), scale_(scale) {}
  /// Within this range, neither a product nor its rounding error leaves that of a double.
  static bool needs_no_scaling(double head) {
    return std::abs(head) >= 0x1p-256 && std::abs(head) < 0x1p256;
  }
  /// For a `small` that is no larger than `large`.
  static Wide from_sum(double large, double small, int scale);
  static Wide rescaled(double large, double small, int scale);

  double head_ = 0;
  double tail_ = 0;
  int scale_ = 0;
};

/// std::complex is defined for the built-in types only.
class WideComplex {
 public:
  WideComplex() = default;
  WideComplex(const Wide& real, const Wide& imag = {}) : real_(real), imag_(imag) {}

  const Wide& real() const { return real_; }
  const Wide& imag() const { return imag_; }

  friend WideComplex operator+(const WideComplex& a, const WideComplex& b);
  friend WideComplex operator-(const WideComplex& a, const WideComplex& b);
  friend WideComplex operator*(const WideComplex& a, const WideComplex& b);
  friend WideComplex operator/(const WideComplex& a, const WideComplex& b);
  WideComplex operator-() const { return {-real_, -imag_}; }
  WideComplex& operator+=(const WideComplex& b) { return *this = *this + b; }
  WideComplex& operator-=(const WideComplex& b) { return *this = *this - b; }
  WideComplex& operator*=(const WideComplex& b) { return *this = *this * b; }
  WideComplex& operator/=(const WideComplex& b) { return *this = *this / b; }
  bool operator==(const WideComplex&) const = default;

 private:
  Wide real_;
  Wide imag_;
};

inline WideComplex widen(Complex x) { return {x.real(), x.imag()}; }
inline Complex narrow(const WideComplex& x) {
  return {static_cast<double>(x.real()), static_cast<double>(x.imag())};
}

inline WideComplex conj(const WideComplex& x) { return {x.real(), -x.imag()}; }
/// |x|^2
Wide norm(const WideComplex& x);

inline Wide magnitude(const Wide& x) { return x < 0 ? -x : x; }
/// To about a double's accuracy, which is enough for every comparison and scaling.
Wide magnitude(const WideComplex& x);

}  // namespace posctl
