#include "measure/spectrum/stretch.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <optional>

#include "measure/fft.hpp"
#include "measure/spectrum/artefacts.hpp"

namespace posctl::orders {
namespace {

// Whole orders come from all of a stretch. The noise and the other components come from a record in
// its middle, of this size at most, so that memory and time stay in bounds.
constexpr std::size_t kRecordBins = std::size_t{1} << 18;
constexpr std::size_t kLeastRecordTurns = 8;
constexpr double kOffWhole =
    1e-9;  // added to an order, to ask for the artefact of a fractional one
constexpr std::size_t kMostBlocks = 32;  // a change is placed to 3 % of a stretch

struct Resampled {
  Vector speeds;  ///< of the record
  Vector times;
  double first_bin = 0;
  Vector long_turn;  ///< the mean turn of all the stretch, if the record is only a part
  std::vector<Block> blocks;
};

/// Of the sum of some turns' speeds, and of their squares.
Block block_of(const Vector& sum, double squares, double turns, double start, const Track& track) {
  const std::vector<Complex> transform = real_fft(sum);
  const double bins = turns * count(sum);
  Block block{start, {}, std::max(0.0, squares / bins - std::norm(transform[0] / bins))};
  for (int order = 1; order <= track.highest_order(); ++order)
    block.whole.push_back(2 / bins / track.response(order) * transform[order]);
  return block;
}

Resampled resample(Track& track, const std::function<void(double)>& done) {
  const std::size_t per_turn = track.bins_per_turn();
  const std::size_t bins =
      std::min(track.bins(), std::max(kRecordBins, kLeastRecordTurns * per_turn));
  const std::size_t first = (track.bins() - bins) / 2 / per_turn * per_turn;
  Resampled result{
      Vector(bins), Vector(bins), track.first_bin() + static_cast<double>(first), {}, {}};
  Vector sum(per_turn);
  Vector total(per_turn);
  const std::size_t turns = track.bins() / per_turn;
  const std::size_t blocks = std::min(turns, kMostBlocks);
  Vector block_sum(per_turn);
  double block_squares = 0, block_turns = 0, block_start = 0;
  const auto window = [&](std::size_t bin) {
    return hann(static_cast<double>(bin) / static_cast<double>(track.bins()));
  };
  for (std::size_t start = 0; start < track.bins(); start += per_turn) {
    const std::size_t size = std::min(per_turn, track.bins() - start);
    double weight = window(start);
    const double weight_step = (window(start + size) - weight) / static_cast<double>(size);
    for (std::size_t i = 0; i < size; ++i, weight += weight_step) {
      const Track::Bin bin = track.next();
      sum[i] += weight * bin.speed;
      total[i] += weight;
      const double ripple = bin.speed - track.speed();
      block_sum[i] += ripple;
      block_squares += ripple * ripple;
      if (i == 0 && block_turns == 0) block_start = bin.time;
      if (const std::size_t at = start + i - first; at < bins) {
        result.speeds[at] = bin.speed;
        result.times[at] = bin.time;
      }
    }
    ++block_turns;
    if ((start + size) / per_turn * blocks >= (result.blocks.size() + 1) * turns) {
      result.blocks.push_back(block_of(block_sum, block_squares, block_turns, block_start, track));
      std::ranges::fill(block_sum, 0);
      block_squares = block_turns = 0;
    }
    if (start % kRecordBins == 0)
      done(static_cast<double>(start) / static_cast<double>(track.bins()));
  }
  if (bins < track.bins()) {
    for (std::size_t i = 0; i < per_turn; ++i) sum[i] /= total[i];
    result.long_turn = std::move(sum);
  }
  return result;
}

/// Shares out the variance of the rest. In a speed from differences, noise on the angle rises with
/// the order and may dwarf all else; an octave then counts only for what it has clearly beyond that
/// noise.
void split_rest(const Periodogram& spectrum, const Track& track, const Artefacts& artefacts,
                double turns, bool differenced, StretchSpectrum& result) {
  const double noise = differenced ? angle_noise(spectrum, track, turns) : 0;
  const double per_order2 =
      noise * 4 * kHannNoise * track.step() / (kTwoPi * turns) * track.speed() * track.speed();

  // Ripple spreads the rounding over a band of orders. Its variance is spent from the top down.
  double rounding = artefacts.rounding_variance();
  for (std::size_t low = std::bit_floor(spectrum.size() - 1); low >= 1; low /= 2) {
    const std::size_t end = std::min(2 * low, spectrum.size());
    double power = 0, expected = 0, left = 0;
    for (std::size_t bin = low; bin < end; ++bin) {
      const double order = spectrum.order(bin);
      power += spectrum.power(bin) / std::pow(track.response(order), 2);
      expected += per_order2 * order * order * spectrum.left(bin);
      left += spectrum.left(bin);
    }
    const double samples = left * spectrum.variance_per_power() * kHannNoise;
    double excess = (power - expected * noise_margin(samples)) * spectrum.variance_per_power();
    if (differenced) {
      const double top = spectrum.order(end) - kOffWhole;
      const double gain = std::pow(top * track.speed(), 2);
      excess -= std::max(std::pow(artefacts.rounding(top), 2) / 2, rounding * gain);
      rounding = std::max(0.0, rounding - power * spectrum.variance_per_power() / gain);
    }
    excess = excess > 0 ? excess : 0;
    const double restored = 1 / std::max(left / static_cast<double>(end - low), kLeastLeft);
    result.unexplained += restored * excess;
    result.sensor_variance +=
        restored * std::max(0.0, power * spectrum.variance_per_power() - excess);
  }
}

/// Tells `artefacts` of the few largest whole orders that are neither noise nor rounding.
void add_largest(const OrderFinder& finder, const Track& track, Artefacts& artefacts) {
  constexpr int kLargest = 8;
  std::vector<std::pair<double, double>> sizes;
  for (const Component& one : finder.clear_whole(kFalseAlarm)) {
    const double size = std::abs(one.value) / track.response(one.order);
    if (size > artefacts.rounding(one.order)) sizes.emplace_back(size, one.order);
  }
  const auto end = sizes.begin() + std::min(kLargest, count(sizes));
  std::partial_sort(sizes.begin(), end, sizes.end(), std::greater<>());
  std::for_each(sizes.begin(), end,
                [&](const auto& one) { artefacts.add_line(one.second, one.first); });
}

/// How far an order lies from this whole one, if its phase turns evenly from block to block. All of
/// a long stretch shows a slip that its record is too short for. `noise` is the power in a block.
std::optional<double> slip_over(const std::vector<Block>& blocks, int order, double turns,
                                double noise) {
  constexpr double kLogOdds = 12;  // 160,000 to 1, since there are many orders to try
  const double n = count(blocks);
  Complex advance;
  for (std::size_t i = 1; i < blocks.size(); ++i)
    advance += blocks[i].whole[order - 1] * std::conj(blocks[i - 1].whole[order - 1]);
  Complex as_whole, as_slipping;
  double squares = 0;
  for (int i = 0; i < n; ++i) {
    const Complex value = blocks[i].whole[order - 1];
    as_whole += value;
    as_slipping += value * std::polar(1.0, -i * std::arg(advance));
    squares += std::norm(value);
  }
  const double cycles = n * std::arg(advance) / kTwoPi;
  const double gain = (std::norm(as_slipping) - std::norm(as_whole)) / n;
  const double beyond_noise = squares - std::norm(as_whole) / n - n * noise * noise_margin(n);
  if (std::abs(cycles) < kLeastSlip || gain < kLogOdds * noise ||
      gain < kLeastExplained * beyond_noise)
    return {};
  return cycles / turns;
}

}  // namespace

StretchSpectrum analyse_stretch(const Rows& rows, const std::function<void(double)>& done) {
  StretchSpectrum result;
  result.time = {rows.time.front(), rows.time.back()};
  result.speed = rows.mean_speed();
  result.turns = std::abs(rows.travel()) / kTwoPi;
  Track track(rows);
  const int highest = track.highest_order();
  if (highest < 1 || 4 * track.bins() < 5 * track.bins_per_turn()) return result;
  auto [speeds, clock, first_bin, long_turn, blocks] = resample(track, done);
  const double start_time = clock.front();
  const double bins_per_second =
      static_cast<double>(clock.size() - 1) / (clock.back() - start_time);
  for (double& time : clock) time = (time - start_time) * bins_per_second;
  OrderFinder finder(std::move(speeds), track.bins_per_turn(), highest, std::move(clock));
  const auto per_turn = static_cast<double>(track.bins_per_turn());
  const double turns = finder.fold().turns();
  result.resolution = 1 / turns;
  result.blocks = std::move(blocks);

  Artefacts artefacts(rows, track, finder);
  add_largest(finder, track, artefacts);
  const auto artefact = [&](double order) {
    return artefacts.rounding(order) + artefacts.resampling(order);
  };
  std::vector<Component> others = finder.separate_fractional(kFalseAlarm, [&](double order) {
    return artefact(order + kOffWhole) * track.response(order);
  });
  for (const Component& other : others)
    artefacts.add_line(other.order, std::abs(other.value) / track.response(other.order));

  // From the track's mirrored bins back to the log's own speed and angle.
  const auto estimate = [&, first = first_bin](Component one) {
    const double response = track.response(one.order);
    one.value *=
        std::polar(1 / response, -kTwoPi * std::fmod(one.order * (first + 0.5) / per_turn, 1.0));
    if (track.direction() < 0) one.value = -std::conj(one.value);
    one.noise.power /= response * response;
    return Estimate{one, artefact(one.order), response, 0};
  };
  const double all_turns = static_cast<double>(track.bins()) / per_turn;
  const bool partial = !long_turn.empty();
  const std::vector<Complex> transform = partial ? real_fft(long_turn) : std::vector<Complex>{};
  std::vector<Component> slipping;
  for (int order = 1; order <= highest; ++order) {
    Component whole = finder.whole(order);
    double leaked = 0;
    if (partial) {
      const double size = std::abs(whole.value);
      const double in_block =
          whole.noise.power / kHannNoise * turns / all_turns * count(result.blocks);
      const std::optional<double> slip =
          size > whole.noise.threshold(false_alarm_at(order, highest)) + artefact(order + kOffWhole)
              ? slip_over(result.blocks, order, all_turns,
                          in_block / std::pow(track.response(order), 2))
              : std::nullopt;
      if (slip) {  // The record's value is that at its middle.
        slipping.push_back({order + *slip, whole.value * std::polar(1.0, -kPi * *slip * turns),
                            whole.noise, whole.noise.uncertainty() / size / all_turns});
      }
      whole.value = slip ? 0 : 2 / per_turn * transform[order];
      whole.noise.power *= turns / all_turns;
      for (const Component& other : others) {
        const double span = other.follows == Component::Follows::time ? turns : all_turns;
        leaked += std::abs(other.value) * hann_leakage((order - other.order) * span);
      }
    }
    Estimate& line = result.whole.emplace_back(estimate(whole));
    line.artefact += leaked;
    line.masked = line.artefact - artefacts.rounding(order) + artefacts.masked(order);
    if (std::abs(line.value) > line.threshold(highest))
      result.in_lines += std::norm(line.value) / 2;
  }
  others.insert(others.end(), slipping.begin(), slipping.end());
  for (const Component& other : others) {
    Estimate line = estimate(other);
    // Beyond the highest order lies half the rate of the rows, where a sine has no phase.
    if (std::abs(line.value) <= line.artefact || line.order > highest) continue;
    line.artefact += other.leftover;
    // A tone's order is that at the record's mean speed; restate it at the stretch's.
    if (other.follows == Component::Follows::time)
      line.order *= bins_per_second / per_turn * kTwoPi / track.speed();
    result.non_synchronous.push_back(line);
    result.in_lines += std::norm(line.value) / 2;
  }
  split_rest(finder.periodogram(), track, artefacts, turns, rows.speed.empty(), result);
  result.deviation_in_time = track.deviation_in_time();
  return result;
}

}  // namespace posctl::orders
