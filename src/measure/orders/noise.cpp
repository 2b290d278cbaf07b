#include "measure/orders/noise.hpp"

#include <algorithm>
#include <bit>
#include <cmath>

#include "measure/fft.hpp"
#include "measure/log/table.hpp"

namespace posctl::orders {
namespace {

// Distances along the spectrum, in cycles per record.
constexpr double kSpacing =
    35.0 / 18;                   // between independent powers: the window's sum w^4 / (sum w^2)^2
constexpr double kReach = 36;    // each way; narrow enough to follow a resonance
constexpr double kLowest = 1.5;  // below it lies what the trend has left

}  // namespace

// The ratio of a power to the mean of n others passes r with the chance (1 + r / n)^-n.
double Noise::threshold(double chance) const {
  constexpr double kTooFew = 0.1;  // samples; the threshold would overflow
  if (samples < kTooFew) return kInfinity;
  return std::sqrt(power * samples * (std::pow(chance, -1 / samples) - 1));
}

double Noise::evidence(double amplitude) const {
  return power > 0 && samples > 0 ? samples * std::log1p(amplitude * amplitude / power / samples)
                                  : 0;
}

double Noise::uncertainty() const {
  const double freedom = 2 * std::max(samples, 1.0);
  const double student = 1.96 + 2.37 / freedom + 4 / (freedom * freedom);  // within 4 %
  return student * std::sqrt(power / 2);
}

Periodogram::Periodogram(const Vector& values, const Fold& fold, int highest_order) {
  Vector padded(std::bit_ceil(values.size()));
  for (std::size_t i = 0; i < values.size(); ++i) padded[i] = fold.window()[i] * values[i];
  const std::size_t steps = padded.size() / fold.bins_per_turn();
  per_order_ = static_cast<double>(steps);
  per_cycle_ = per_order_ / fold.turns();
  left_ = fold.noise_left(steps);
  const std::vector<Complex> transform = real_fft(padded);
  const double scale = 4 / static_cast<double>(values.size());
  power_.resize(highest_order * steps + steps / 2 + 1);
  for (std::size_t bin = 0; bin < size(); ++bin) power_[bin] = std::norm(scale * transform[bin]);
}

Noise Periodogram::mean_between(double low, double high) const {
  double sum = 0;
  double weight = 0;
  for (auto bin = static_cast<std::size_t>(std::ceil(low));
       bin < size() && static_cast<double>(bin) <= high; ++bin) {
    sum += power_[bin];
    weight += left(bin);
  }
  return {weight > 0 ? sum / weight : 0, weight / (kSpacing * per_cycle_)};
}

// Noise often rises or falls steeply at low orders. Equal reach on both sides follows that; a wider
// one has more samples. The larger of the two is safe either way.
Noise Periodogram::noise_at(double order) const {
  constexpr double kLeastSamples = 6;  // they know the power to 40 %
  constexpr double kWidening = 1.5;
  const double centre = order * per_order_;
  const double lowest = std::min(kLowest * per_cycle_, per_order_ / 2);
  const double reach = std::clamp(2 * per_order_, kReach * per_cycle_, 4 * kReach * per_cycle_);
  const double even = std::min(reach, centre - lowest);
  const Noise near = mean_between(centre - even, centre + even);
  Noise wide = near;
  for (double far = std::max(even, 1.0);
       wide.samples < kLeastSamples && far < static_cast<double>(size());) {
    far *= kWidening;
    wide = mean_between(std::max(lowest, centre - far), centre + far);
  }
  return {std::max(near.power, wide.power), wide.samples};
}

Noise Periodogram::noise_beside(std::size_t bin) const {
  constexpr double kMedianReach = 1.5 * kReach;  // wider, since a median wastes samples
  constexpr double kMedianEfficiency = 0.48;     // ln(2)^2, for an exponential distribution
  const double reach =
      std::min(kMedianReach * per_cycle_, static_cast<double>(bin) - kLowest * per_cycle_);
  Vector powers;
  for (auto away = static_cast<std::size_t>(kMainLobe * per_cycle_) + 1;
       static_cast<double>(away) <= reach; ++away) {
    for (const std::size_t other : {bin - away, bin + away}) {
      if (other < size() && left(other) > kLeastLeft) powers.push_back(power_[other] / left(other));
    }
  }
  const double samples =
      static_cast<double>(powers.size()) / (kSpacing * per_cycle_) * kMedianEfficiency;
  return {logs::quantile(std::move(powers), 0.5) / std::numbers::ln2, samples};
}

double Periodogram::power_within(double order, double reach) const {
  double sum = 0;
  for (auto bin = static_cast<std::size_t>(std::ceil(std::max(0.0, order - reach) * per_order_));
       bin < size() && this->order(bin) <= order + reach; ++bin) {
    sum += power_[bin];
  }
  return 2 * variance_per_power() * sum;
}

std::vector<std::size_t> Periodogram::peaks() const {
  std::vector<std::size_t> found;
  std::size_t band_end = 0;
  for (std::size_t bin = 1; bin + 1 < size(); ++bin) {
    if (power_[bin] <= power_[bin - 1] || power_[bin] < power_[bin + 1]) continue;
    if (bin >= band_end) {
      found.push_back(bin);
      band_end = bin + std::min(bin / 2, static_cast<std::size_t>(kReach * per_cycle_));
    } else if (power_[bin] > power_[found.back()]) {
      found.back() = bin;
    }
  }
  return found;
}

double Periodogram::summit(double order) const {
  auto bin = std::clamp<std::size_t>(std::lround(order * per_order_), 1, size() - 2);
  while (bin + 2 < size() && power_[bin + 1] > power_[bin]) ++bin;
  while (bin > 1 && power_[bin - 1] > power_[bin]) --bin;
  // The window's main lobe is nearly a parabola in dB.
  const double below = std::log(power_[bin - 1] / power_[bin]);
  const double above = std::log(power_[bin + 1] / power_[bin]);
  const double shift = (below - above) / (2 * (below + above));
  return (static_cast<double>(bin) + (std::abs(shift) <= 0.5 ? shift : 0)) / per_order_;
}

}  // namespace posctl::orders
