// Double-word arithmetic: Knuth's exact sum and Dekker's exact product of two doubles.
#include "lti/wide.hpp"

#include <cfloat>

#if FLT_EVAL_METHOD != 0 || defined(__FAST_MATH__)
#error "Each operation must round to a double: no fast math, and on 32-bit x86 -msse2 -mfpmath=sse"
#endif

namespace posctl {
namespace {

/// A rounded result, and exactly what it lacks.
struct Exact {
  double value;
  double error;
};

inline Exact exact_sum(double a, double b) {
  const double sum = a + b;
  const double from_b = sum - a;
  return {sum, (a - (sum - from_b)) + (b - from_b)};
}

/// Two halves of 26 bits, whose products are exact.
inline Exact halves(double x) {
  const double spread = x * (0x1p27 + 1);
  const double high = spread - (spread - x);
  return {high, x - high};
}

inline Exact exact_product(double a, double b) {
  const auto [a_high, a_low] = halves(a);
  const auto [b_high, b_low] = halves(b);
  const double product = a * b;
  return {product, a_high * b_high - product + a_high * b_low + a_low * b_high + a_low * b_low};
}

}  // namespace

Wide::operator double() const {
  return scale_ == 0 ? head_ : std::ldexp(head_, kScaleBits * scale_);
}

inline Wide Wide::from_sum(double large, double small, int scale) {
  const double head = large + small;
  if (!needs_no_scaling(head)) return rescaled(large, small, scale);
  return {head, small - (head - large), scale};
}

Wide Wide::rescaled(double large, double small, int scale) {
  if (!std::isfinite(large)) return {large, 0, 0};
  const auto [head, tail] = exact_sum(large, small);
  if (head == 0) return {};
  const int steps = std::ilogb(head) / kScaleBits;
  return {std::ldexp(head, -kScaleBits * steps), std::ldexp(tail, -kScaleBits * steps),
          scale + steps};
}

Wide operator+(const Wide& a, const Wide& b) {
  if (b.head_ == 0) return a;
  if (a.head_ == 0) return b;
  if (a.scale_ < b.scale_) return b + a;
  double head = b.head_;
  double tail = b.tail_;
  if (a.scale_ != b.scale_) {
    // What underflows here is far below the last bit of a.
    head = std::ldexp(head, Wide::kScaleBits * (b.scale_ - a.scale_));
    tail = std::ldexp(tail, Wide::kScaleBits * (b.scale_ - a.scale_));
  }
  const Exact heads = exact_sum(a.head_, head);
  if (!std::isfinite(heads.value)) return heads.value;
  // The tails are summed exactly too, since they are all that is left if the heads cancel.
  const Exact tails = exact_sum(a.tail_, tail);
  const double carry = heads.error + tails.value;
  const double sum = heads.value + carry;
  return Wide::from_sum(sum, tails.error + (carry - (sum - heads.value)), a.scale_);
}

Wide operator*(const Wide& a, const Wide& b) {
  const Exact heads = exact_product(a.head_, b.head_);
  if (heads.value == 0) return {};
  return Wide::from_sum(heads.value, heads.error + (a.head_ * b.tail_ + a.tail_ * b.head_),
                        a.scale_ + b.scale_);
}

Wide operator/(const Wide& a, const Wide& b) {
  const double first = a.head_ / b.head_;
  if (first == 0) return {};
  const Exact back = exact_product(first, b.head_);
  const double rest = a.head_ - back.value - back.error + a.tail_ - first * b.tail_;
  return Wide::from_sum(first, rest / b.head_, a.scale_ - b.scale_);
}

Wide nth_root(const Wide& x, int n) {
  const double head = n == 2 ? std::sqrt(x.head_) : std::pow(x.head_, 1.0 / n);
  if (x.scale_ == 0) return head;
  const double rest = static_cast<double>(x.scale_ % n) / n;
  return Wide::from_sum(head * std::exp2(Wide::kScaleBits * rest), 0, x.scale_ / n);
}

WideComplex operator+(const WideComplex& a, const WideComplex& b) {
  return {a.real_ + b.real_, a.imag_ + b.imag_};
}

WideComplex operator-(const WideComplex& a, const WideComplex& b) {
  return {a.real_ - b.real_, a.imag_ - b.imag_};
}

WideComplex operator*(const WideComplex& a, const WideComplex& b) {
  if (a.imag_ == 0 && b.imag_ == 0) return a.real_ * b.real_;
  return {a.real_ * b.real_ - a.imag_ * b.imag_, a.real_ * b.imag_ + a.imag_ * b.real_};
}

WideComplex operator/(const WideComplex& a, const WideComplex& b) {
  if (b.imag_ == 0) return {a.real_ / b.real_, a.imag_ / b.real_};
  return a * conj(b) / norm(b);
}

Wide norm(const WideComplex& x) { return x.real() * x.real() + x.imag() * x.imag(); }

Wide magnitude(const WideComplex& x) { return nth_root(norm(x), 2); }

}  // namespace posctl
