// The spectrum of what does not repeat, and what it says about the noise around an order.
// A power is a squared peak amplitude. At one order, that of noise is distributed exponentially.
#pragma once

#include <cmath>

#include "measure/orders/fold.hpp"

namespace posctl::orders {

/// The chance that noise alone gives a whole order at one speed. Other lines have as much again.
constexpr double kFalseAlarm = 0.005;

/// A bin in which less of the noise is left than this says too little about it.
constexpr double kLeastLeft = 0.2;

struct Noise {
  double power = 0;    ///< the mean
  double samples = 0;  ///< how many independent powers that is worth

  /// The amplitude that noise passes with this chance. Allows for the error of `power`.
  double threshold(double chance) const;
  /// Minus the log of the chance that noise passes this amplitude.
  double evidence(double amplitude) const;
  /// Half the 95 % interval of the amplitude of a sine in this noise.
  double uncertainty() const;
};

/// A sum of this many independent powers is beyond a model of its noise if it passes this many
/// times the model: a quarter for the model's error, and three standard deviations.
inline double noise_margin(double samples) { return 1.25 + 3 / std::sqrt(samples); }

class Periodogram {
 public:
  /// Of values from which `fold` has taken the mean turn, up to `highest_order`.
  Periodogram(const Vector& values, const Fold& fold, int highest_order);

  std::size_t size() const { return power_.size(); }
  double order(std::size_t bin) const { return static_cast<double>(bin) / per_order_; }
  double bins_per_order() const { return per_order_; }
  double power(std::size_t bin) const { return power_[bin]; }
  /// The share of the noise that taking the mean turn off has left in this bin.
  double left(std::size_t bin) const { return left_[bin & (left_.size() - 1)]; }
  /// The variance of the values is the sum of the powers times this.
  double variance_per_power() const { return 1 / (2 * kHannNoise * per_cycle_); }

  /// From the mean power about an order. There must be no line left near it.
  Noise noise_at(double order) const;
  /// From the median power on both sides of a peak, which other lines hardly raise.
  Noise noise_beside(std::size_t bin) const;
  /// The sum of the squared amplitudes of all that lies within `reach` of an order.
  double power_within(double order, double reach) const;
  /// The highest bin of each band.
  std::vector<std::size_t> peaks() const;
  /// The order of the peak that lies nearest to this one, between the bins.
  double summit(double order) const;

 private:
  Noise mean_between(double low, double high) const;

  Vector power_;
  Vector left_;
  double per_order_;
  double per_cycle_;  // bins for one cycle per record: 1 to 2, by the padding
};

}  // namespace posctl::orders
