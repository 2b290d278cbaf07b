#include "sim/meter.hpp"

#include <algorithm>

namespace posctl {
namespace {

constexpr int kHistory = 4096;
constexpr int kLeastPeriods = 14;
constexpr int kMostWaitedPeriods = 100;  // as many as `design` simulates

void widen(Range& range, double x) { range = {std::min(range.min, x), std::max(range.max, x)}; }

Complex power(Complex base, int exponent) {
  Complex result = 1;
  for (; exponent > 0; exponent /= 2, base *= base) {
    if (exponent % 2 == 1) result *= base;
  }
  return result;
}

}  // namespace

Meter::Meter(double reference, double period, Vector orders, std::optional<int> fixed_periods,
             int most_periods)
    : reference_(reference),
      period_(period),
      orders_(std::move(orders)),
      fixed_periods_(fixed_periods),
      most_periods_(most_periods),
      projections_(orders_.size()) {
  if (!fixed_periods) return;
  block_length_ = *fixed_periods - std::clamp(*fixed_periods / 5, 1, 20);
  if (block_length_ > 0) return;
  block_length_ = 1;
  state_ = State::measuring;
}

void Meter::add_detail(const Stride& stride, double input) {
  widen(inputs_, input);
  if (stride.duration > 0)
    over_time_.add(stride.turned / stride.duration - reference_, stride.duration);
  widen(speeds_, stride.last_speed);
  for (int i = 0; i < 3; ++i) {
    widen(speeds_, stride.speeds[i]);
    if (orders_.empty()) continue;
    // About the last block's mean, so that a large mean error does not leak into the orders.
    const double part = stride.weight(i) * (stride.speeds[i] - reference_ - previous_.all.mean());
    const Complex turn = std::polar(1.0, kTwoPi / period_ * stride.node_angle(i));
    for (int k = 0; k < count(orders_); ++k) {
      const int whole = static_cast<int>(orders_[k]);
      Complex phasor = power(turn, whole);
      if (const double rest = orders_[k] - whole; rest != 0) {
        phasor *= std::polar(
            1.0,
            kTwoPi * rest * (std::copysign(periods_, reference_) + stride.node_angle(i) / period_));
      }
      projections_[k] += part * phasor;
    }
  }
}

bool Meter::blocks_agree() const {
  const double ripple = block_.all.rms();
  const double floor = 1e-9 * std::abs(reference_);
  const double change = std::abs(ripple - previous_.all.rms()) - floor;
  const double drift = std::abs(block_.all.mean() - previous_.all.mean()) - floor;
  if (periods_ < kLeastPeriods) return false;
  const double spread = block_.ripples.max - block_.ripples.min - floor;
  if (change < 2e-4 * ripple && spread < 5e-3 * ripple && drift < 0.02 * ripple) return true;

  // Noise, and a beat with a clock, keep the periods from being alike. The scatter of their mean is
  // taken from neighbours' differences, which a trend hardly adds to.
  const double scatter = std::sqrt(block_.jumps / 2) / block_.periods;
  // Quantisation can also swell and fade over hundreds of periods. That turns round; a trend does
  // not.
  const bool wanders = periods_ >= 250 && (ripple - previous_.all.rms()) * last_change_ < 0;
  const double allowed = periods_ >= 400 ? 0.03 : periods_ >= 100 ? 0.005 : 5e-4;
  const bool enough = periods_ >= 100 || (periods_ >= 32 && scatter < 2e-3 * ripple);
  return (wanders || (enough && change < allowed * ripple + 4 * scatter)) &&
         drift < 0.2 * ripple + 1e-7 * std::abs(reference_);
}

void Meter::start_block(int length) {
  last_change_ = block_.all.rms() - previous_.all.rms();
  previous_ = block_;
  block_ = {};
  block_length_ = length;
}

void Meter::end_period(bool unfinished) {
  const double ripple = this_period_.rms();
  if (count(history_) < kHistory) history_.push_back(ripple);
  block_.all.add(this_period_);
  block_.jumps += std::pow(ripple - last_ripple_, 2);
  widen(block_.ripples, ripple);
  last_ripple_ = ripple;
  this_period_ = {};
  ++periods_;
  if (++block_.periods < block_length_) return;

  if (state_ == State::measuring) {
    state_ = State::done;
  } else if (fixed_periods_ || (blocks_agree() && !(unfinished && periods_ < kMostWaitedPeriods))) {
    state_ = State::measuring;
    start_block(fixed_periods_ ? *fixed_periods_ - periods_ : block_length_);
  } else if (periods_ >= most_periods_) {
    state_ = State::gave_up;
  } else {
    start_block(std::max(2, periods_ / 4));
  }
}

SteadyFigures Meter::figures() const {
  SteadyFigures result;
  result.ripple_rms = block_.all.rms();
  result.ripple_peak_to_peak = speeds_.max - speeds_.min;
  result.ripple_at_samples = samples_.rms();
  result.mean_error = block_.all.mean();
  result.slip = over_time_.mean();
  result.input = inputs_;
  for (int k = 0; k < count(orders_); ++k) {
    result.orders.push_back({orders_[k], 2 * std::abs(projections_[k]) / block_.all.weight});
  }
  // In a run that went on until it was steady, the last two blocks show the scatter.
  const double highest = std::max(block_.ripples.max, fixed_periods_ ? 0 : previous_.ripples.max);
  const double band = std::max(
      {1.1 * result.ripple_rms, 2 * highest - result.ripple_rms, 1e-7 * std::abs(reference_)});
  const auto outside = std::find_if(history_.rbegin(), history_.rend(),
                                    [&](double ripple) { return ripple > band; });
  result.settling_periods = static_cast<int>(history_.rend() - outside);
  return result;
}

}  // namespace posctl
