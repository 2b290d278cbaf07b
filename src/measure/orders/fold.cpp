#include "measure/orders/fold.hpp"

#include <algorithm>
#include <cmath>

#include "measure/fft.hpp"

namespace posctl::orders {

double hann(double share) { return 0.5 - 0.5 * std::cos(kTwoPi * share); }

double hann_leakage(double distance) {
  // The transform is sinc(pi d) / (1 - d^2); beyond the main lobe, its envelope is taken.
  const double d = std::abs(distance);
  if (d > 1.5) return 1 / (kPi * d * (d * d - 1));
  return d < 1e-6 ? 1 : std::abs(d - 1) < 1e-6 ? 0.5 : std::sin(kPi * d) / (kPi * d * (1 - d * d));
}

Fold::Fold(std::size_t bins, std::size_t bins_per_turn) : window_(bins), total_(bins_per_turn) {
  for (std::size_t i = 0; i < bins; ++i) {
    window_[i] = hann((static_cast<double>(i) + 0.5) / static_cast<double>(bins));
    total_[i & (bins_per_turn - 1)] += window_[i];
  }
}

Vector Fold::remove(Vector& values) const {
  const std::size_t mask = total_.size() - 1;
  Vector turn(total_.size());
  for (std::size_t i = 0; i < values.size(); ++i) turn[i & mask] += window_[i] * values[i];
  for (std::size_t i = 0; i <= mask; ++i) turn[i] /= total_[i];
  for (std::size_t i = 0; i < values.size(); ++i) values[i] -= turn[i & mask];
  return turn;
}

double Fold::dot(const Vector& a, const Vector& b) const {
  double sum = 0;
  for (std::size_t i = 0; i < a.size(); ++i) sum += window_[i] * a[i] * b[i];
  return 2 * sum / static_cast<double>(a.size());
}

double Fold::noise_gain() const {
  double sum = 0;
  for (std::size_t i = 0; i < window_.size(); ++i) {
    const double share = window_[i] / total_[i & (total_.size() - 1)];
    sum += share * share;
  }
  return sum / static_cast<double>(total_.size()) * turns() / kHannNoise;
}

// For one bin of a turn, with weights w over the turns, W their transform and V that of their
// squares, the transform of what is left has the variance V(0) (1 + |K|^2) - 2 Re(V conj K),
// where K = W / W(0).
Vector Fold::noise_left(std::size_t steps) const {
  constexpr std::size_t kPlaces = 8;  // in a turn; the weights differ little between neighbours
  Vector left(steps);
  double whole = 0;
  for (std::size_t place = 0; place < kPlaces; ++place) {
    Vector weights(steps);
    Vector squares(steps);
    for (std::size_t turn = 0, i = (2 * place + 1) * total_.size() / (2 * kPlaces);
         i < window_.size(); ++turn, i += total_.size()) {
      weights[turn] = window_[i];
      squares[turn] = window_[i] * window_[i];
    }
    const std::vector<Complex> w = real_fft(weights);
    const std::vector<Complex> v = real_fft(squares);
    whole += v[0].real();
    for (std::size_t i = 0; i < steps; ++i) {
      const std::size_t k = std::min(i, steps - i);
      const Complex kernel = w[k] / w[0].real();
      left[i] += v[0].real() * (1 + std::norm(kernel)) - 2 * (v[k] * std::conj(kernel)).real();
    }
  }
  for (double& share : left) share = std::max(share / whole, 0.0);
  return left;
}

}  // namespace posctl::orders
