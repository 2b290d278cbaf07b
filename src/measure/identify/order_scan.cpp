// The first half of orders.hpp: where to look.
#include <bit>
#include <map>

#include "measure/fft.hpp"
#include "measure/identify/orders.hpp"

namespace posctl::identification {
namespace {

constexpr int kHighestOrder = 2048;
constexpr int kMostCells = 1 << 19;
constexpr int kNeighbours = 24;  // on each side, whose median is the noise at a frequency
constexpr int kSuggestions = 10;
/// The ratio of speeds at which the sensor's share of an order differs by a factor of 1.5 or more.
constexpr double kSpeedsApart = 1.5;

/// The slices at about one speed. Within an octave an order's phase in the errors is about the
/// same.
struct Gait {
  std::vector<Slice> slices;
  double seconds = 0;
  double angle = 0;  // travelled

  /// Half the rows in a turn.
  double highest_order(double step) const { return kPi * seconds / (angle * step); }
};

/// Those that cover half a turn or more.
std::vector<Gait> gaits(const Record& record) {
  std::map<std::pair<bool, long>, Gait> by_octave;
  const double usual = usual_speeds(record).min;
  for (const Slice& slice : slices(record)) {
    if (slice.speed == 0) continue;
    Gait& gait =
        by_octave[{slice.speed > 0, std::lround(std::log2(std::abs(slice.speed) / usual))}];
    gait.slices.push_back(slice);
    gait.seconds += slice.seconds;
    gait.angle += std::abs(slice.speed) * slice.seconds;
  }
  std::vector<Gait> all;
  for (auto& [octave, gait] : by_octave)
    if (gait.angle >= kPi) all.push_back(std::move(gait));
  return all;
}

/// The errors' power at each multiple of 1 / turns up to `highest`, over the noise about it.
/// `spacing` is the bins from one independent value to the next.
Vector prominence(const Gait& gait, const Periodic& periodic, const Vector& errors, double turns,
                  double highest, int spacing) {
  const int bins = static_cast<int>(std::min(highest * turns, kMostCells / 4.0 - 1)) + 1;
  const auto cells = static_cast<std::int64_t>(std::bit_ceil(4U * bins));
  Vector sums(cells);
  for (const Slice& slice : gait.slices) {
    for (int k = slice.first; k < slice.end; ++k) {
      const double place = periodic[k].angle / (kTwoPi * turns) * static_cast<double>(cells);
      const double below = std::floor(place);
      const auto cell = static_cast<std::int64_t>(below);
      sums[cell & (cells - 1)] += (1 - (place - below)) * errors[k];
      sums[(cell + 1) & (cells - 1)] += (place - below) * errors[k];
    }
  }
  const std::vector<Complex> spectrum = real_fft(sums);
  Vector power(bins);
  const int width = kNeighbours * spacing;
  for (int first = 0; first < bins; first += width) {
    Vector near;
    for (int i = std::max(1, first - width / 2); i < std::min(bins, first + 3 * width / 2); ++i)
      near.push_back(std::norm(spectrum[i]));
    if (near.empty()) continue;
    std::ranges::nth_element(near, near.begin() + count(near) / 2);
    const double noise = near[near.size() / 2] / std::numbers::ln2;  // the mean, from the median
    for (int i = first; i < std::min(bins, first + width) && noise > 0; ++i)
      power[i] = std::norm(spectrum[i]) / noise;
  }
  return power;
}

/// The sum over the gaits of what each bin has beyond noise, which passes 3 once in 20 times.
Vector scores(const Record& record, const Periodic& periodic, const Vector& errors, double turns,
              int highest, int spacing) {
  Vector total;
  for (const Gait& gait : gaits(record)) {
    const double limit = std::min<double>(highest, gait.highest_order(record.step));
    const Vector power = prominence(gait, periodic, errors, turns, limit, spacing);
    total.resize(std::max(total.size(), power.size()));
    for (int i = 1; i < count(power); ++i) total[i] += std::max(0.0, power[i] - 3);
  }
  return total;
}

using Ranked = std::vector<std::pair<double, double>>;  // score, order

/// Peaks of the spectrum over the whole angle that are clear of any whole order.
void add_fractions(const Record& record, const Periodic& periodic, const Vector& errors,
                   int highest, Ranked& ranked) {
  constexpr int kPadding = 4;
  constexpr double kLeastScore = 12;  // there are many more bins here for noise to win in
  const auto [low, high] = std::ranges::minmax(periodic, {}, &PeriodicRow::angle);
  const double span = (high.angle - low.angle) / kTwoPi;
  if (span < 4) return;
  const double turns = kPadding * span;
  const Vector score = scores(record, periodic, errors, turns, highest, kPadding);
  const int reach = 4 * kPadding;  // past the largest side lobes
  for (int i = reach; i + reach < count(score); ++i) {
    if (score[i] < kLeastScore ||
        *std::max_element(score.begin() + i - reach, score.begin() + i + reach) > score[i]) {
      continue;
    }
    const double curve = score[i - 1] - 2 * score[i] + score[i + 1];
    const double order =
        (i + (curve < 0 ? (score[i - 1] - score[i + 1]) / (2 * curve) : 0)) / turns;
    if (std::abs(order - std::round(order)) * span > 1) ranked.emplace_back(score[i], order);
  }
}

}  // namespace

OrderReach order_reach(const Record& record, double counts_per_rev) {
  double highest = 0;
  double angle = 0;
  for (const Gait& gait : gaits(record)) {
    highest = std::max(highest, gait.highest_order(record.step));
    angle += gait.angle;
  }
  if (angle < 2 * kTwoPi) return {};
  const Range speeds = usual_speeds(record);
  return {static_cast<int>(std::min({highest, (counts_per_rev - 1) / 2, 1.0 * kHighestOrder})),
          speeds.max >= kSpeedsApart * speeds.min,
          std::ranges::count(record.rows, true, &Row::begins) == 1};
}

Vector suggest_orders(const Record& record, const Periodic& periodic, const Vector& errors,
                      const OrderReach& reach) {
  constexpr double kLeastScore = 4;  // noise passes it about once in a thousand orders
  Ranked ranked;
  const Vector score = scores(record, periodic, errors, 1, reach.highest, 1);
  for (int order = 1; order < count(score); ++order)
    if (score[order] > kLeastScore) ranked.emplace_back(score[order], order);
  if (reach.fractions) add_fractions(record, periodic, errors, reach.highest, ranked);
  std::ranges::sort(ranked, std::greater());
  Vector orders;
  for (int i = 0; i < std::min(kSuggestions, count(ranked)); ++i)
    orders.push_back(ranked[i].second);
  return orders;
}

}  // namespace posctl::identification
