#include "lti/polynomial.hpp"

#include <array>

namespace posctl {

Complex evaluate(const Vector& p, Complex x) {
  int i = count(p);
  Complex top;
  while (i % 4 != 0) top = top * x + p[--i];
  if (i == 0) return top;
  // Four of Horner's chains in x^4, none of which waits for another.
  const Complex square = x * x;
  const Complex fourth = square * square;
  std::array<double, 4> real{top.real()};
  std::array<double, 4> imaginary{top.imag()};
  for (i -= 4; i >= 0; i -= 4) {
    for (int k = 0; k < 4; ++k) {
      const double next = real[k] * fourth.real() - imaginary[k] * fourth.imag() + p[i + k];
      imaginary[k] = real[k] * fourth.imag() + imaginary[k] * fourth.real();
      real[k] = next;
    }
  }
  const auto chain = [&](int k) { return Complex(real[k], imaginary[k]); };
  return chain(0) + x * chain(1) + square * (chain(2) + x * chain(3));
}

WidePoly series(const WidePoly& a, const WidePoly& b, int terms) {
  WidePoly q(std::max(terms, 0));
  const Wide tiny = Wide(1e-300) * one_norm(a) / magnitude(b[0]);
  for (int i = 0; i < terms; ++i) {
    Wide rest = i < count(a) ? a[i] : 0;
    for (int j = 1; j < count(b) && j <= i; ++j) {
      if (q[i - j] != 0) rest -= b[j] * q[i - j];
    }
    if (rest == 0) continue;
    rest /= b[0];
    if (magnitude(rest) > tiny) q[i] = rest;
  }
  return q;
}

WidePoly quotient(const WidePoly& a, const WidePoly& b, int shift) {
  return reversed(series(reversed(a), reversed(b), count(a) - count(b) + 1 - shift));
}

WidePoly monic(const std::vector<Complex>& roots) {
  WideComplexPoly p{Wide(1)};
  for (const Complex root : roots) p = multiply({-widen(root), Wide(1)}, p);
  return real_part(p);
}

WidePoly trimmed(WidePoly p, double relative) {
  Wide largest = 0;
  for (const Wide& c : p) largest = std::max(largest, magnitude(c));
  while (!p.empty() && magnitude(p.back()) <= relative * largest) p.pop_back();
  return p;
}

WidePoly real_part(const WideComplexPoly& p) {
  WidePoly result(p.size());
  std::transform(p.begin(), p.end(), result.begin(), [](const WideComplex& c) { return c.real(); });
  return result;
}

Vector narrow(const WidePoly& p) {
  Vector result(p.size());
  // Adding zero turns -0 into 0.
  std::transform(p.begin(), p.end(), result.begin(),
                 [](const Wide& c) { return static_cast<double>(c) + 0.0; });
  return result;
}

double one_norm(const WidePoly& p) {
  Wide sum = 0;
  for (const Wide& c : p) sum += magnitude(c);
  return static_cast<double>(sum);
}

}  // namespace posctl
