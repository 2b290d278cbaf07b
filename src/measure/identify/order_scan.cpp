// The first half of orders.hpp: where to look. The errors at each speed go to the order finder.
#include <bit>
#include <map>

#include "measure/identify/orders.hpp"
#include "measure/orders/finder.hpp"

namespace posctl::identification {
namespace {

constexpr int kSuggestions = 12;
/// In fewer turns the finder cannot tell a fractional order from the whole ones about it.
constexpr double kLeastFinderTurns = 4;

/// The slices at about one speed. Within an octave an order's phase in the errors is about the
/// same.
struct SpeedBand {
  std::vector<Slice> slices;
  double seconds = 0;
  double angle = 0;  // travelled

  /// Half the rows in a turn.
  double highest_order(double step) const { return kPi * seconds / (angle * step); }
};

/// Those that cover half a turn or more.
std::vector<SpeedBand> speed_bands(const Record& record) {
  std::map<std::pair<bool, long>, SpeedBand> by_octave;
  const double usual = usual_speeds(record).min;
  for (const Slice& slice : slices(record)) {
    if (slice.speed == 0) continue;
    SpeedBand& band =
        by_octave[{slice.speed > 0, std::lround(std::log2(std::abs(slice.speed) / usual))}];
    band.slices.push_back(slice);
    band.seconds += slice.seconds;
    band.angle += std::abs(slice.speed) * slice.seconds;
  }
  std::vector<SpeedBand> all;
  for (auto& [octave, band] : by_octave)
    if (band.angle >= kPi) all.push_back(std::move(band));
  return all;
}

/// The band's errors, summed into bins of angle. Its slices are laid end to end, each moved by
/// whole turns, which keeps the phase of every whole order. A band that is too short for the finder
/// lies amid zeros, and one that is too long goes round again.
Vector binned_errors(const SpeedBand& band, const Periodic& periodic, const Vector& errors,
                     std::size_t bins_per_turn) {
  constexpr double kRocking = 0.05;  // turns by which a slice may start behind the last one's end
  constexpr double kMostBins = 1 << 17;  // bounds the time and the memory
  const auto per_turn = static_cast<double>(bins_per_turn);
  const double travelled = band.angle / kTwoPi;
  const double rounds = std::ceil(travelled * per_turn / kMostBins);
  const double turns = std::max(kLeastFinderTurns, std::ceil(travelled / rounds));
  const auto bins = static_cast<std::int64_t>(turns * per_turn);
  const double direction = std::copysign(1.0, band.slices.front().speed);
  const auto turn_of = [&](int row) { return direction * periodic[row].angle / kTwoPi; };
  Vector sums(bins);
  double reached = std::max(0.0, turns - travelled) / 2;
  double offset = reached - turn_of(band.slices.front().first);
  for (const Slice& slice : band.slices) {
    offset += std::ceil(reached - offset - turn_of(slice.first) - kRocking);
    for (int row = slice.first; row < slice.end; ++row) {
      const double share = (turn_of(row) + offset) / turns;
      const double place = (share - std::floor(share)) * static_cast<double>(bins);
      const double past = place - std::floor(place);
      const auto bin = static_cast<std::int64_t>(place);
      sums[bin < bins ? bin : 0] += (1 - past) * errors[row];
      sums[bin + 1 < bins ? bin + 1 : 0] += past * errors[row];
    }
    reached = turn_of(slice.end - 1) + offset;
  }
  return sums;
}

struct Suggestion {
  double order = 0;
  double error = 0;     // of a fractional order
  double evidence = 0;  // summed over the bands
};

/// Two bands may show one order. A fractional one is then taken from the band that knows it best.
void add_suggestion(const orders::Component& found, double resolution,
                    std::vector<Suggestion>& suggestions) {
  const Suggestion next{found.order, found.order_error,
                        found.noise.evidence(std::abs(found.value))};
  const auto same = std::ranges::find_if(suggestions, [&](const Suggestion& one) {
    return one.order == next.order ||
           (one.error > 0 && next.error > 0 && std::abs(one.order - next.order) < resolution);
  });
  if (same == suggestions.end()) return suggestions.push_back(next);
  const double evidence = same->evidence + next.evidence;
  if (next.error < same->error) *same = next;
  same->evidence = evidence;
}

}  // namespace

OrderReach order_reach(const Record& record, double counts_per_rev) {
  double highest = 0;
  double angle = 0;
  for (const SpeedBand& band : speed_bands(record)) {
    highest = std::max(highest, band.highest_order(record.step));
    angle += band.angle;
  }
  if (angle < 2 * kTwoPi) return {};
  const Range speeds = usual_speeds(record);
  return {static_cast<int>(std::min({highest, (counts_per_rev - 1) / 2, 1.0 * kHighestOrder})),
          speeds.max >= kSpeedsApart * speeds.min,
          std::ranges::count(record.rows, true, &Row::begins) == 1};
}

Vector suggest_orders(const Record& record, const Periodic& periodic, const Vector& errors,
                      const OrderReach& reach) {
  // How many suggestions noise alone gives in a band. The regression has the last word, so they are
  // generous; a fractional order costs far more to find and to try.
  constexpr double kFalseWhole = 1;
  constexpr double kFalseFractional = 0.05;
  std::vector<Suggestion> suggestions;
  for (const SpeedBand& band : speed_bands(record)) {
    const int highest =
        static_cast<int>(std::min<double>(reach.highest, band.highest_order(record.step)));
    if (highest < 1) continue;
    // Over three bins to a cycle keep an order's image under a quarter of it.
    const std::size_t per_turn = std::bit_ceil(std::size_t{3} * (highest + 1));
    orders::OrderFinder finder(binned_errors(band, periodic, errors, per_turn), per_turn, highest);
    const double resolution = 1 / finder.fold().turns();
    if (reach.fractions && band.angle >= kLeastFinderTurns * kTwoPi) {
      for (const orders::Component& found : finder.separate_fractional(kFalseFractional))
        add_suggestion(found, resolution, suggestions);
    }
    for (const orders::Component& found : finder.clear_whole(kFalseWhole))
      add_suggestion(found, resolution, suggestions);
  }
  std::ranges::stable_sort(suggestions, std::greater(), &Suggestion::evidence);
  Vector orders;
  for (int i = 0; i < std::min(kSuggestions, count(suggestions)); ++i)
    orders.push_back(suggestions[i].order);
  return orders;
}

}  // namespace posctl::identification
