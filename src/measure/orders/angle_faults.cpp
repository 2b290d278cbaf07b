#include "measure/orders/angle_faults.hpp"

#include <algorithm>
#include <cmath>

namespace posctl::orders {
namespace {

/// Two parts at one order. With the second moved by s, the chi-square of their difference is
/// own - 2 Re(cross exp(j order s)), which noise alone makes 1 on average.
struct OrderPair {
  int order;
  double own;
  Complex cross;
};

/// The orders that either part shows. The others would only add noise.
std::vector<OrderPair> shown_pairs(std::span<const OrderValue> first,
                                   std::span<const OrderValue> second) {
  constexpr double kShown = 7;         // times the variance; noise passes it once in 1000 times
  constexpr double kRepeatable = 0.1;  // of its size: how well a drive repeats a sine, run to run
  std::vector<OrderPair> pairs;
  for (std::size_t i = 0; i < std::min(first.size(), second.size()); ++i) {
    const OrderValue& a = first[i];
    const OrderValue& b = second[i];
    if (std::norm(a.value) <= kShown * a.variance && std::norm(b.value) <= kShown * b.variance)
      continue;
    const double power = std::norm(a.value) + std::norm(b.value);
    const double variance = a.variance + b.variance + kRepeatable * kRepeatable * power / 2;
    pairs.push_back({a.order, power / variance, a.value * std::conj(b.value) / variance});
  }
  return pairs;
}

double chi_square(const std::vector<OrderPair>& pairs, double shift) {
  double sum = 0;
  for (const OrderPair& pair : pairs)
    sum += pair.own - 2 * (pair.cross * std::polar(1.0, pair.order * shift)).real();
  return sum;
}

/// Newton's steps to the bottom of the dip that `shift` is in.
double polished(const std::vector<OrderPair>& pairs, double shift) {
  constexpr int kSteps = 3;
  for (int step = 0; step < kSteps; ++step) {
    double slope = 0, curvature = 0;
    for (const OrderPair& pair : pairs) {
      const Complex term = pair.cross * std::polar(1.0, pair.order * shift);
      slope += pair.order * term.imag();
      curvature += std::pow(pair.order, 2) * term.real();
    }
    if (curvature > 0) shift -= slope / curvature;
  }
  return shift;
}

/// The largest distance of an order from a whole one, in its errors, if the angle is so scaled.
double misfit(std::span<const FoundOrder> orders, double scale) {
  double worst = 0;
  for (const FoundOrder& one : orders) {
    const double order = one.order * scale;
    worst = std::max(worst, std::abs(order - std::max(1.0, std::round(order))) / one.error);
  }
  return worst;
}

}  // namespace

std::optional<double> zero_shift(std::span<const OrderValue> first,
                                 std::span<const OrderValue> second) {
  constexpr int kStepsPerCycle = 16;  // of the highest order; a dip's depth is then known to 2 %
  constexpr double kLogOdds = 12;     // 160,000 to 1, since there are many shifts to try
  const std::vector<OrderPair> pairs = shown_pairs(first, second);
  if (pairs.empty()) return {};
  const int steps = kStepsPerCycle * std::ranges::max(pairs, {}, &OrderPair::order).order;
  const double unmoved = chi_square(pairs, 0);
  double best = 0;
  double least = unmoved;
  double previous = unmoved;
  bool falling = false;
  for (int step = 1; step <= steps + 1; ++step) {
    const double now = chi_square(pairs, kTwoPi * step / steps);
    if (falling && now >= previous) {
      const double shift = polished(pairs, kTwoPi * (step - 1) / steps);
      if (const double bottom = chi_square(pairs, shift); bottom < least) {
        least = bottom;
        best = shift;
      }
    }
    falling = now < previous;
    previous = now;
  }
  // They agree if the shift leaves only noise, or a tenth of what unrelated parts would differ by.
  constexpr double kLeft = 0.1;
  double unrelated = 0;
  for (const OrderPair& pair : pairs) unrelated += pair.own;
  const double of_noise = count(pairs) + 4 * std::sqrt(count(pairs));
  if (unmoved - least < kLogOdds || least > std::max(of_noise, kLeft * unrelated)) return {};
  return std::remainder(best, kTwoPi);
}

std::optional<int> counts_for_whole_orders(std::span<const FoundOrder> orders,
                                           double counts_per_rev) {
  constexpr double kNearby = 0.15;  // takes in 360 for 400, and 1000 for 1024
  constexpr double kChance = 0.01;
  constexpr double kMostCounts = 1e9;
  if (!(counts_per_rev < kMostCounts) || misfit(orders, 1) <= 1) return {};
  double chance = 1;         // that one count fits by accident
  double width = kInfinity;  // of the counts that fit alike
  for (const FoundOrder& one : orders) {
    chance *= std::min(1.0, 2 * one.error);
    width = std::min(width, 2 * one.error / one.order * counts_per_rev);
  }
  const Range nearby{(1 - kNearby) * counts_per_rev, (1 + kNearby) * counts_per_rev};
  // Sensors mostly count to a power of two or to a round number. There are few of those to try, so
  // less evidence names one.
  constexpr double kRound = 100;
  for (const double step :
       {std::exp2(std::round(std::log2(counts_per_rev))), kRound, std::ceil(width / 8)}) {
    const double tries = std::max(1.0, (nearby.max - nearby.min) / std::max(step, width));
    if (tries * chance > kChance) continue;
    std::optional<int> best;
    double least = 1;
    for (auto i = static_cast<int>(std::ceil(nearby.min / step)); i * step <= nearby.max; ++i) {
      if (const double miss = misfit(orders, i * step / counts_per_rev); miss <= least) {
        least = miss;
        best = static_cast<int>(i * step);
      }
    }
    if (best) return best;
  }
  return {};
}

}  // namespace posctl::orders
