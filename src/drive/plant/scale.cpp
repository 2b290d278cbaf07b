#include "drive/plant/scale.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "lti/wide.hpp"

namespace posctl {
namespace {

/// A value of s that nobody gives as a root.
constexpr double kProbe = 1.0471285480508996;

double size_of(const Wide& value) {
  const double size = static_cast<double>(magnitude(value));
  if (std::isnan(size)) return kInfinity;
  return size;
}

Wide at_probe(const Vector& polynomial) {
  Wide sum = 0;
  for (const double coefficient : polynomial) sum = sum * kProbe + coefficient;
  return sum;
}

/// The largest geometric mean of |a| around a closed walk. No scaling of the states changes it,
/// and n times it bounds every eigenvalue.
double largest_loop(const Matrix& a) {
  const int n = count(a);
  Matrix step = a;
  for (Vector& row : step) {
    for (double& entry : row) entry = std::log(std::abs(entry));
  }
  double largest = -kInfinity;
  for (int start = 0; start < n; ++start) {
    Vector walk = step[start];  // the heaviest from `start` to each state
    for (int length = 1; length <= n; ++length) {
      largest = std::max(largest, walk[start] / length);
      Vector longer(n, -kInfinity);
      for (int i = 0; i < n; ++i) {
        for (int j = 0; j < n; ++j) longer[j] = std::max(longer[j], walk[i] + step[i][j]);
      }
      walk = std::move(longer);
    }
  }
  return std::exp(largest);
}

/// C (sI - A)^-1 B, by Gauss-Jordan elimination on [sI - A, B].
Wide at_probe(const StateSpace& model) {
  const int n = count(model.A);
  std::vector<std::vector<Wide>> rows(n);
  for (int i = 0; i < n; ++i) {
    for (int j = 0; j < n; ++j) rows[i].emplace_back((i == j ? kProbe : 0) - model.A[i][j]);
    rows[i].emplace_back(model.B[i]);
  }
  for (int k = 0; k < n; ++k) {
    const auto smaller = [k](const auto& a, const auto& b) {
      return magnitude(a[k]) < magnitude(b[k]);
    };
    std::iter_swap(rows.begin() + k, std::max_element(rows.begin() + k, rows.end(), smaller));
    for (int i = 0; i < n; ++i) {
      if (i == k) continue;
      const Wide factor = rows[i][k] / rows[k][k];
      for (int j = k; j <= n; ++j) rows[i][j] -= factor * rows[k][j];
    }
  }
  Wide sum = 0;
  for (int i = 0; i < n; ++i) sum += model.C[i] * rows[i][n] / rows[i][i];
  return sum;
}

}  // namespace

double largest_root(const Vector& polynomial) {
  double largest = 0;
  for (int k = 1; k < count(polynomial); ++k) {
    largest = std::max(largest, std::pow(std::abs(polynomial[k] / polynomial[0]), 1.0 / k));
  }
  return largest;
}

PlantScale scale_of(const TransferFunction& model) {
  return {largest_root(model.den), size_of(at_probe(model.num) / at_probe(model.den))};
}

PlantScale scale_of(const ZeroPoleGain& model) {
  PlantScale scale;
  Wide gain = model.gain;
  for (const Complex& zero : model.zeros) gain *= std::abs(kProbe - zero);
  for (const Complex& pole : model.poles) {
    gain /= std::abs(kProbe - pole);
    scale.pole = std::max(scale.pole, std::abs(pole));
  }
  scale.gain = size_of(gain);
  return scale;
}

PlantScale scale_of(const StateSpace& model) {
  return {largest_loop(model.A), size_of(at_probe(model))};
}

}  // namespace posctl
