#include "lti/roots.hpp"

#include "core/error.hpp"

namespace posctl {
namespace {

/// Whether p(x) is no larger than the rounding error of computing it.
bool is_root(const WidePoly& p, const WideComplex& x, const WideComplex& value) {
  const Wide radius = magnitude(x);
  Wide bound = 0;
  for (auto c = p.rbegin(); c != p.rend(); ++c) bound = bound * radius + magnitude(*c);
  return magnitude(value) <= 4 * count(p) * kWideEpsilon * bound;
}

/// Half of min |p0 / pk|^(1/k): no root is smaller.
Wide inner_radius(const WidePoly& p) {
  Wide radius = kInfinity;
  for (int k = 1; k < count(p); ++k) {
    if (p[k] != 0) radius = std::min(radius, nth_root(magnitude(p[0] / p[k]), k));
  }
  return radius / 2;
}

/// To a double's accuracy.
WideComplex square_root(const WideComplex& x) {
  const Wide size = magnitude(x);
  return size == 0 ? x : nth_root(size, 2) * widen(std::sqrt(narrow(x / size)));
}

WideComplex small_root(const WidePoly& p) {
  const Wide n = count(p) - 1;
  const Wide inner = inner_radius(p);
  WideComplex x;
  for (int iteration = 0; iteration < 4000; ++iteration) {
    if (iteration % 100 == 0) x = inner * widen(std::polar(1.0, 0.9 + iteration));
    WideComplex value, slope, half_curve;
    for (auto c = p.rbegin(); c != p.rend(); ++c) {
      half_curve = half_curve * x + slope;
      slope = slope * x + value;
      value = value * x + *c;
    }
    if (is_root(p, x, value)) return x;
    const WideComplex g = slope / value;
    const WideComplex h = g * g - Wide(2) * half_curve / value;
    const WideComplex spread = square_root((n - 1) * (n * h - g * g));
    const WideComplex larger = norm(g + spread) < norm(g - spread) ? g - spread : g + spread;
    WideComplex step = larger == WideComplex() ? inner : n / larger;
    // A long step would land on a large root, which deflates badly.
    step *= std::min(Wide(1), 2 * std::max(inner, magnitude(x)) / magnitude(step));
    // Only downhill, or it would jump in and out of a ring of roots for ever.
    for (int i = 0; i < 60 && norm(evaluate(p, x - step)) >= norm(value); ++i) step /= Wide(2);
    x -= step;
  }
  throw infeasible("ill_conditioned", "plant", "the roots of a polynomial did not converge",
                   "Give the plant as zeros, poles and gain, or lower its order.");
}

/// p / factor for a factor with roots of size `radius`. The high coefficients are divided from the
/// top and the low ones from the bottom, meeting at p's largest term, so neither loses accuracy.
WidePoly deflate(const WidePoly& p, const WidePoly& factor, const Wide& radius) {
  int largest = 0;
  Wide best = 0;
  Wide power = 1;
  for (int k = 0; k < count(p); ++k, power *= radius) {
    if (magnitude(p[k]) * power > best) {
      best = magnitude(p[k]) * power;
      largest = k;
    }
  }
  WidePoly q(p.size() - factor.size() + 1);
  const int degree = count(factor) - 1;
  const int split = std::clamp(largest, 0, count(q) - 1);
  for (int k = count(q) - 1; k >= split; --k) {
    q[k] = p[k + degree];
    for (int j = 1; j <= degree && k + j < count(q); ++j) q[k] -= factor[degree - j] * q[k + j];
  }
  for (int k = 0; k < split; ++k) {
    q[k] = p[k];
    for (int j = 1; j <= degree && j <= k; ++j) q[k] -= factor[j] * q[k - j];
    q[k] /= factor[0];
  }
  return q;
}

}  // namespace

WideComplexPoly wide_roots(WidePoly p) {
  p = trimmed(std::move(p));
  WideComplexPoly found;
  while (p.size() > 1) {
    if (p[0] == 0) {
      found.emplace_back();
      p.erase(p.begin());
      continue;
    }
    const WideComplex x = p.size() == 2 ? WideComplex(-p[0] / p[1]) : small_root(p);
    const WideComplex real(x.real());
    if (p.size() == 2 || magnitude(x.imag()) <= 1e4 * kWideEpsilon * magnitude(x) ||
        is_root(p, real, evaluate(p, real))) {
      found.push_back(real);
      p = deflate(p, {-x.real(), 1}, magnitude(real));
    } else {
      found.insert(found.end(), {x, conj(x)});
      p = deflate(p, {norm(x), -2 * x.real(), 1}, magnitude(x));
    }
  }
  return found;
}

std::vector<Complex> roots(const WidePoly& p) {
  std::vector<Complex> result;
  for (const WideComplex& root : wide_roots(p)) result.push_back(narrow(root));
  return result;
}

}  // namespace posctl
