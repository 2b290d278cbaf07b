#include "measure/spectrum/artefacts.hpp"

#include <algorithm>
#include <cmath>

#include "measure/log/table.hpp"

namespace posctl::orders {
namespace {

constexpr double kRoundingVariance = 1.0 / 12;  // of a step squared

/// What Gaussian dither of this variance, in steps squared, leaves of a sawtooth's fundamental.
double undithered(double variance) { return std::exp(-2 * kPi * kPi * std::max(variance, 0.0)); }

/// The variance of the time of a row about an even tick, s^2.
double jitter(const Rows& rows) {
  const std::size_t end = std::min<std::size_t>(rows.size(), 1 << 14);
  Vector changes;
  for (std::size_t i = 2; i < end; ++i)
    changes.push_back(std::abs(rows.time[i] - 2 * rows.time[i - 1] + rows.time[i - 2]));
  // A second difference has 6 times the variance, and its median size is 0.674 of its RMS.
  return std::pow(logs::quantile(std::move(changes), 0.5) / 0.674, 2) / 6;
}

}  // namespace

double angle_noise(const Periodogram& spectrum, const Track& track, double turns) {
  Vector powers;
  for (std::size_t bin = spectrum.size() / 2; bin < spectrum.size(); ++bin) {
    const double gain = spectrum.order(bin) * track.speed() * track.response(spectrum.order(bin));
    if (spectrum.left(bin) > kLeastLeft)
      powers.push_back(spectrum.power(bin) / spectrum.left(bin) / (gain * gain));
  }
  const double steps = turns * kTwoPi / track.step();
  return logs::quantile(std::move(powers), 0.5) / std::numbers::ln2 * steps / (4 * kHannNoise);
}

Artefacts::Artefacts(const Rows& rows, const Track& track, const OrderFinder& finder)
    : track_(track), turns_(finder.fold().turns()), masked_(track.highest_order() + 1) {
  const Periodogram& spectrum = finder.periodogram();
  const double speed = track.speed();
  const double row_angle = std::abs(rows.travel()) / static_cast<double>(rows.size() - 1);
  const bool at_edges = rows.at_edges;
  const double quantum = track.held() ? row_angle
                         : at_edges   ? speed * find_quantum(rows.time)
                                      : angle_quantum(rows);
  if (!rows.speed.empty()) most_ = 2 / kPi * find_quantum(rows.speed);
  if (quantum == 0 || most_ == 0) return;

  // Variances of the angle, in steps squared.
  const double per_rad2 = 1 / (quantum * quantum);
  double dither = at_edges ? 0 : speed * speed * jitter(rows) * per_rad2;
  if (rows.speed.empty())
    dither += std::max(0.0, angle_noise(spectrum, track, turns_) * per_rad2 - kRoundingVariance);
  double unrepeated = 0;
  for (std::size_t bin = 1; bin < spectrum.size(); ++bin) {
    unrepeated += spectrum.power(bin) * spectrum.variance_per_power() /
                  std::pow(spectrum.order(bin) * speed * track.response(spectrum.order(bin)), 2) *
                  per_rad2;
  }
  Vector lag = finder.clock();
  for (std::size_t i = 0; i < lag.size(); ++i) lag[i] -= static_cast<double>(i);
  const double mean_lag = finder.fold().dot(lag, Vector(lag.size(), 1));
  for (double& one : lag)
    one = (one - mean_lag) * kTwoPi / static_cast<double>(track.bins_per_turn());
  const double swing = finder.fold().dot(lag, lag) * per_rad2;

  // Ripple modulates the sawtooth's phase, and no Bessel sideband passes 0.79 index^(-1/3)
  // (Landau, 2000). Folding can put two on one order. With a whole number of steps in a turn all of
  // them land on whole orders, and the largest is about 3 times their RMS.
  const double index = kTwoPi * std::sqrt(2 * swing);
  double line = std::min(1.0, 2 * 0.79 / std::cbrt(index)) / kPi;
  const double steps = kTwoPi / row_angle;
  if (std::abs(4 * steps - std::round(4 * steps)) * turns_ < 4) {
    line = std::max(line, 3 * std::sqrt(4 * kRoundingVariance * track.step() / kTwoPi));
  }
  constexpr double kHarmonics = 1.25;  // they add 21 % to a sawtooth that is sampled at 3 places
  any_order_ = kHarmonics * line * quantum * undithered(dither);
  rounding_variance_ = kRoundingVariance * std::pow(quantum * undithered(dither), 2);
  // Whole orders hold only the power that was not seen between them, give or take a harmonic.
  // Wander from turn to turn scatters them as dither does.
  constexpr double kUnseenHarmonic = 0.2;
  const auto unseen_line = [&](double seen) {
    const double unseen =
        std::sqrt(2 * std::max(0.0, kRoundingVariance - seen)) / (kHarmonics * line);
    return any_order_ * std::min(1.0, std::hypot(unseen, kUnseenHarmonic)) *
           undithered(unrepeated - 2 * kRoundingVariance);
  };
  whole_order_ = unseen_line(unrepeated);

  // A small line at over twice an order is the rounding, or else it dithers the rounding.
  double seen = unrepeated;
  for (int order = track.highest_order(), above = order; order >= 1; --order) {
    for (; above > 2 * order; --above) {
      const double size = finder.amplitude(above) / (above * speed * track.response(above));
      if (size <= any_order_) seen += size * size / 2 * per_rad2;
    }
    masked_[order] = unseen_line(seen);
  }
}

double Artefacts::masked(int order) const {
  return std::min(most_, order * track_.speed() * masked_[order]);
}

double Artefacts::rounding(double order) const {
  return std::min(
      most_, order * track_.speed() * (order == std::round(order) ? whole_order_ : any_order_));
}

double Artefacts::resampling(double order) const {
  constexpr double kDynamicRange = 1e-3;  // products of three lines and more stay below it
  constexpr double kArithmetic = 1e-7;    // of the speed: the rounding of doubles, with room
  const double image = static_cast<double>(track_.bins_per_turn()) - order;
  double most = 0;
  double products = 0;
  for (const Line& a : lines_) {
    most = std::max(most, a.amplitude * (kDynamicRange + a.order * order / (image * image) /
                                                             track_.response(order)));
    // What is lost of one line shifts the place, and changes the steps, of each other.
    const double lost = a.amplitude *
                        (1 - track_.response(a.order) * track_.place_response(a.order)) /
                        track_.speed();
    for (const Line& b : lines_) {
      const double miss = std::min(std::abs(a.order + b.order - order),
                                   std::abs(std::abs(a.order - b.order) - order));
      if (miss * turns_ < 1) products += lost * b.amplitude * std::max(1.0, b.order / a.order);
    }
  }
  return most + products + kArithmetic * track_.speed();
}

}  // namespace posctl::orders
