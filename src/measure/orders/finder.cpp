#include "measure/orders/finder.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "measure/fft.hpp"

namespace posctl::orders {
namespace {

constexpr int kMostPeaks = 24;  // that are tried; bounds the time
/// Cycles per record. Nearer than this, a sine and a whole order cannot both be fitted.
constexpr double kResolved = 0.9;

/// What fitting a sine and a whole order together multiplies the noise power of each by, at this
/// distance in cycles per record. One factor is for their overlap, and one for the unknown order.
double inflation_at(double distance) {
  return std::pow(1 - std::pow(hann_leakage(distance), 2), -2);
}

}  // namespace

struct OrderFinder::Peak {
  double order = 0;
  double order_in_time = 0;
  double power = 0;
  Noise noise;
};

struct OrderFinder::Sine {
  double order = 0;
  Complex value;
  double power = 0;  ///< that it explains
  Vector wave;
  bool beside_whole = false;  ///< It was fitted with the whole orders, not in place of the nearest.
  Component::Follows follows = Component::Follows::either;
};

double false_alarm_at(double order, int highest_order, double false_alarm) {
  return std::min(1.0, false_alarm / (order * (1 + std::log(highest_order))));
}

OrderFinder::OrderFinder(Vector values, std::size_t bins_per_turn, int highest_order, Vector clock)
    : fold_(values.size(), bins_per_turn),
      highest_order_(highest_order),
      clock_(std::move(clock)),
      rest_(std::move(values)),
      turn_(split_off_turn()),
      turn_transform_(real_fft(turn_)),
      periodogram_(rest_, fold_, highest_order),
      noise_gain_(fold_.noise_gain()),
      inflation_(highest_order + 2, 1.0) {}

/// Takes the mean turn and a linear trend off the rest, and returns the turn.
Vector OrderFinder::split_off_turn() {
  Vector turn = fold_.remove(rest_);
  Vector ramp(rest_.size());
  for (std::size_t i = 0; i < ramp.size(); ++i)
    ramp[i] = static_cast<double>(i) - static_cast<double>(ramp.size()) / 2;
  const Vector ramp_turn = fold_.remove(ramp);
  const double slope = fold_.dot(rest_, ramp) / fold_.dot(ramp, ramp);
  for (std::size_t i = 0; i < ramp.size(); ++i) rest_[i] -= slope * ramp[i];
  for (std::size_t i = 0; i < turn.size(); ++i) turn[i] -= slope * ramp_turn[i];
  return turn;
}

Component OrderFinder::whole(int order) const {
  Noise noise = periodogram_.noise_at(order);
  noise.power *= noise_gain_ * inflation_[order];
  return {static_cast<double>(order),
          2 / static_cast<double>(turn_.size()) * turn_transform_[order], noise};
}

double OrderFinder::amplitude(int order) const {
  return 2 * std::abs(turn_transform_[order]) / static_cast<double>(turn_.size());
}

std::vector<Component> OrderFinder::clear_whole(double false_alarm) const {
  std::vector<Component> clear;
  for (int order = 1; order <= highest_order_; ++order) {
    const Component one = whole(order);
    if (std::abs(one.value) >
        one.noise.threshold(false_alarm_at(order, highest_order_, false_alarm)))
      clear.push_back(one);
  }
  return clear;
}

Vector OrderFinder::rest_against_time() const {
  Vector values(rest_.size());
  std::size_t after = 1;
  for (std::size_t i = 0; i < values.size(); ++i) {
    const auto time = static_cast<double>(i);
    while (after + 1 < values.size() && clock_[after] < time) ++after;
    const double span = clock_[after] - clock_[after - 1];
    const double share = span > 0 ? std::clamp((time - clock_[after - 1]) / span, 0.0, 1.0) : 0;
    values[i] = rest_[after - 1] + share * (rest_[after] - rest_[after - 1]);
  }
  return values;
}

/// Solves for the cosine and the sine by least squares, and moves the order by Gauss-Newton steps.
OrderFinder::Sine OrderFinder::fit_sine(const Vector& values, double order, bool in_time,
                                        bool beside_whole) const {
  constexpr int kMostSteps = 6;
  constexpr double kCloseEnough = 1e-3;  // cycles per record; leaves 0.1 % of the sine
  constexpr double kLongestMove = 0.5;   // likewise; keeps it on the main lobe
  const std::size_t bins = values.size();
  const std::size_t mask = fold_.bins_per_turn() - 1;
  const double per_bin = kTwoPi / static_cast<double>(fold_.bins_per_turn());
  const double middle = static_cast<double>(bins) / 2;
  const auto place = [&](std::size_t i) {
    return per_bin * ((in_time ? clock_[i] : static_cast<double>(i)) - middle);
  };
  const auto remove_turn = [&](Vector& x) {
    return beside_whole ? fold_.remove(x) : Vector(mask + 1);
  };
  Vector cosine(bins);
  Vector sine(bins);
  Vector slope(bins);
  for (int step = 1;; ++step) {
    const Complex rotation = std::polar(1.0, order * per_bin);
    Complex phasor;
    for (std::size_t i = 0; i < bins; ++i) {
      phasor = in_time || i == 0 ? std::polar(1.0, order * place(i)) : phasor * rotation;
      cosine[i] = phasor.real();
      sine[i] = phasor.imag();
    }
    const Vector cosine_turn = remove_turn(cosine);
    const Vector sine_turn = remove_turn(sine);
    const double cc = fold_.dot(cosine, cosine), cs = fold_.dot(cosine, sine),
                 ss = fold_.dot(sine, sine);
    const auto solve = [&](const Vector& y) {
      const double yc = fold_.dot(y, cosine), ys = fold_.dot(y, sine);
      const double determinant = cc * ss - cs * cs;
      const double a = (yc * ss - ys * cs) / determinant, b = (ys * cc - yc * cs) / determinant;
      return std::array{a, b, a * yc + b * ys};
    };
    const auto [a, b, power] = solve(values);
    for (std::size_t i = 0; i < bins; ++i) {
      slope[i] = place(i) *
                 (b * (cosine[i] + cosine_turn[i & mask]) - a * (sine[i] + sine_turn[i & mask]));
    }
    remove_turn(slope);
    const auto [slope_a, slope_b, slope_power] = solve(slope);
    for (std::size_t i = 0; i < bins; ++i) slope[i] -= slope_a * cosine[i] + slope_b * sine[i];
    const double move = fold_.dot(values, slope) / fold_.dot(slope, slope) * fold_.turns();
    if (step < kMostSteps && std::abs(move) > kCloseEnough) {
      order += std::clamp(move, -kLongestMove, kLongestMove) / fold_.turns();
      continue;
    }
    for (std::size_t i = 0; i < bins; ++i)
      cosine[i] = a * (cosine[i] + cosine_turn[i & mask]) + b * (sine[i] + sine_turn[i & mask]);
    return {order, Complex(a, -b) * std::polar(1.0, -order * per_bin * middle),
            std::isfinite(power) ? 2 * power : 0, std::move(cosine), beside_whole};
  }
}

/// The better of a sine of the angle and one of the time. The difference of their powers, over the
/// noise's, is the log of the ratio of their likelihoods.
OrderFinder::Sine OrderFinder::fit_either(const Vector& values, double order, double order_in_time,
                                          bool beside_whole, const Noise& noise) const {
  constexpr double kLogOdds = 7;        // about 1000 to 1
  constexpr double kResampling = 2e-3;  // of the power; less can come from the bins alone
  Sine of_angle = fit_sine(values, order, false, beside_whole);
  if (clock_.empty()) return of_angle;
  Sine of_time = fit_sine(values, order_in_time, true, beside_whole);
  const double lead = of_time.power - of_angle.power;
  if (std::abs(lead) >= kLogOdds * noise.power + kResampling * of_angle.power) {
    of_angle.follows = Component::Follows::angle;
    of_time.follows = Component::Follows::time;
  }
  return std::move(lead > 0 ? of_time : of_angle);
}

bool OrderFinder::explains_both_sides(double power, double whole_order, const Noise& noise) const {
  const double reach = std::min(0.5, 2 * kMainLobe / fold_.turns());
  // The noise in that band, and two standard deviations of it.
  const double cycles = 2 * reach * fold_.turns() / kHannNoise;
  const double of_noise = noise.power * (cycles + 2 * std::sqrt(cycles));
  return power >= kLeastExplained * (periodogram_.power_within(whole_order, reach) - of_noise);
}

/// The sine that makes a peak, if one does.
std::optional<OrderFinder::Sine> OrderFinder::explain(const Peak& peak) const {
  const double turns = fold_.turns();
  const double nearest = std::round(peak.order);
  const auto slip = [&](const Sine& sine) { return std::abs(sine.order - nearest) * turns; };
  Sine sine = fit_either(rest_, peak.order, peak.order_in_time, true, peak.noise);
  if (sine.power < peak.power / 2 || sine.order * turns < 1) return {};
  if (slip(sine) >= kMainLobe) return sine;
  // A speed that wanders sets a tone apart from the whole order that it falls on.
  constexpr double kLeastApart = 0.25;  // of its power, outside the mean turn
  const bool resolved = sine.follows == Component::Follows::time
                            ? sine.power >= kLeastApart * std::norm(sine.value)
                            : slip(sine) >= kResolved;
  if (resolved && explains_both_sides(sine.power, nearest, peak.noise)) return sine;
  if (nearest < 1 || nearest > highest_order_) return {};

  // The mean turn has taken most of a sine that is nearly whole. Put that back, and fit the sum.
  const Complex taken = whole(static_cast<int>(nearest)).value;
  const std::size_t per_turn = turn_.size();
  Vector values = rest_;
  for (std::size_t place = 0; place < per_turn; ++place) {
    const double angle = kTwoPi * static_cast<double>(place) / static_cast<double>(per_turn);
    const double part = (taken * std::polar(1.0, nearest * angle)).real();
    for (std::size_t i = place; i < values.size(); i += per_turn) values[i] += part;
  }
  const double start = std::norm(taken) > peak.power ? nearest : peak.order;
  sine = fit_either(values, start, start, false, peak.noise);
  const double gain = sine.power - 2 * (fold_.dot(values, values) - fold_.dot(rest_, rest_));
  if (slip(sine) < kLeastSlip || gain < peak.power / 2 ||
      !explains_both_sides(gain, nearest, peak.noise)) {
    return {};
  }
  return sine;
}

std::vector<Component> OrderFinder::separate_fractional(double false_alarm, const Floor& floor) {
  const double turns = fold_.turns();
  // A peak may lie anywhere between the independent places, and in either domain.
  const double chance = false_alarm / (4 * highest_order_ * turns);
  Vector refused;
  const auto worth_trying = [&](double order, double size) {
    // A sine that slips by kLeastSlip leaves a sixth of itself beside the whole order.
    constexpr double kLeastSideband = 0.1;
    const auto nearest = static_cast<int>(std::lround(order));
    if (std::abs(order - nearest) * turns < kResolved &&
        (nearest == 0 || size < kLeastSideband * amplitude(nearest))) {
      return false;
    }
    return (!floor || size > floor(order)) && std::ranges::none_of(refused, [&](double other) {
             return std::abs(order - other) * turns < 1;
           });
  };
  const auto seek = [&](const Periodogram& spectrum, Peak& best) {
    for (const std::size_t bin : spectrum.peaks()) {
      const double size = std::sqrt(spectrum.power(bin));
      if (spectrum.power(bin) <= best.power || !worth_trying(spectrum.order(bin), size)) continue;
      const Noise noise = spectrum.noise_beside(bin);
      if (size > noise.threshold(chance))
        best = {spectrum.order(bin), spectrum.order(bin), spectrum.power(bin), noise};
    }
  };

  std::vector<Component> found;
  Vector inflations;
  std::optional<Periodogram> by_time;
  for (int attempt = 0; attempt < kMostPeaks; ++attempt) {
    if (!by_time && !clock_.empty()) by_time.emplace(rest_against_time(), fold_, highest_order_);
    Peak peak;
    seek(periodogram_, peak);
    if (by_time) seek(*by_time, peak);
    if (peak.power == 0) break;
    const double place = peak.order;
    peak.order = periodogram_.summit(place);
    if (by_time) peak.order_in_time = by_time->summit(place);
    std::optional<Sine> sine = explain(peak);
    const auto same = std::ranges::find_if(found, [&](const Component& one) {
      return sine && std::abs(one.order - sine->order) * turns < kMainLobe;
    });
    // Two sines and a whole order within one main lobe could take any sizes that cancel.
    const bool crowded =
        same != found.end() && std::abs(same->order - std::round(same->order)) * turns < kMainLobe;
    if (!sine || crowded) {
      refused.push_back(place);
      continue;
    }

    const Vector its_turn = fold_.remove(sine->wave);
    for (std::size_t i = 0; i < rest_.size(); ++i) rest_[i] -= sine->wave[i];
    for (std::size_t i = 0; i < turn_.size(); ++i) turn_[i] -= its_turn[i];
    turn_transform_ = real_fft(turn_);
    periodogram_ = Periodogram(rest_, fold_, highest_order_);
    by_time.reset();
    if (same != found.end()) {
      same->leftover = std::hypot(same->leftover, std::abs(sine->value));
      continue;
    }
    const double nearest = std::min(std::round(sine->order), highest_order_ + 1.0);
    const double slip = std::max(std::abs(sine->order - nearest) * turns, kLeastSlip);
    inflations.push_back(sine->beside_whole ? inflation_at(slip) : 1);
    inflation_[static_cast<std::size_t>(nearest)] *= inflations.back();
    found.push_back({sine->order, sine->value, {}, 0, 0, sine->follows});
  }
  for (std::size_t i = 0; i < found.size(); ++i) {
    found[i].noise = periodogram_.noise_at(found[i].order);
    found[i].noise.power *= inflations[i];
    found[i].order_error = found[i].noise.uncertainty() / std::abs(found[i].value) / turns;
  }
  return found;
}

}  // namespace posctl::orders
