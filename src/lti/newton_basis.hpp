// Arithmetic on functions that matter only at given nodes, derivatives included where nodes repeat.
#pragma once

#include "lti/polynomial.hpp"

namespace posctl {

/// A function f is held as its divided differences f[x0], f[x0,x1], ...: the coefficients of its
/// interpolant in the basis 1, (x - x0), (x - x0)(x - x1), ... No operation divides by the distance
/// between nodes, so repeated and nearly repeated nodes need no special case.
class NewtonBasis {
 public:
  using Scalar = WideComplex;
  using Function = std::vector<Scalar>;

  explicit NewtonBasis(std::vector<Scalar> nodes) : nodes_(std::move(nodes)) {}

  const std::vector<Scalar>& nodes() const { return nodes_; }

  /// f (a + b x)
  Function times_linear(Function f, const Scalar& a, const Scalar& b) const {
    for (int i = count(f) - 1; i >= 0; --i) {
      const Scalar below = i > 0 ? f[i - 1] : Scalar();
      if (f[i] != Scalar() || below != Scalar()) f[i] = (a + b * nodes_[i]) * f[i] + b * below;
    }
    return f;
  }

  /// f p(scale x)
  Function times(const Function& f, const WidePoly& p, const Wide& scale = 1) const {
    Function sum(f.size());
    for (auto c = p.rbegin(); c != p.rend(); ++c) {
      sum = add(times_linear(std::move(sum), Scalar(), Scalar(scale)), f, *c);
    }
    return sum;
  }

  Function one() const { return power(0); }

  /// x^n, in O(log n) products over the nodes that follow the leading zeros.
  Function power(int n) const {
    Function f(nodes_.size());
    const auto rest = std::find_if(nodes_.begin(), nodes_.end(),
                                   [](const Scalar& node) { return node != Scalar(); });
    const int zeros = static_cast<int>(rest - nodes_.begin());
    if (n <= zeros) {
      if (n < count(f)) f[n] = Scalar(1);
      return f;
    }
    const NewtonBasis tail({rest, nodes_.end()});
    const int exponent = n - zeros;
    Function g = tail.power(exponent / 2);
    g = tail.product(g, g);
    if (exponent % 2 == 1) g = tail.times_linear(std::move(g), Scalar(), Scalar(1));
    std::copy(g.begin(), g.end(), f.begin() + zeros);
    return f;
  }

  /// f / g, for a g that vanishes at no node.
  Function divide(Function f, Function g) const {
    Function result(f.size());
    for (int i = 0; i < count(f); ++i) {
      result[i] = f[i] / g[i];
      for (int j = i; j < count(f); ++j) {
        if (g[j] != Scalar()) f[j] -= result[i] * g[j];
      }
      g = times_linear(std::move(g), -nodes_[i], Scalar(1));
    }
    return result;
  }

  /// The interpolant in ascending powers of x.
  std::vector<Scalar> interpolant(const Function& f) const {
    std::vector<Scalar> p;
    for (int i = count(f) - 1; i >= 0; --i) {
      p.insert(p.begin(), f[i]);
      if (nodes_[i] == Scalar()) continue;
      for (int j = 0; j + 1 < count(p); ++j) p[j] -= nodes_[i] * p[j + 1];
    }
    return p;
  }

 private:
  Function product(const Function& f, const Function& g) const {
    Function sum(f.size());
    for (int i = count(f) - 1; i >= 0; --i) {
      sum = add(times_linear(std::move(sum), -nodes_[i], Scalar(1)), g, f[i]);
    }
    return sum;
  }

  std::vector<Scalar> nodes_;
};

}  // namespace posctl
