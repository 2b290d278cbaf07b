#include "measure/spectrum/stretch.hpp"

#include <algorithm>
#include <cmath>

#include "measure/fft.hpp"
#include "measure/spectrum/artefacts.hpp"

namespace posctl::orders {
namespace {

// Whole orders come from all of a stretch. The noise and the other components come from a record in
// its middle, of this size at most, so that memory and time stay in bounds.
constexpr std::size_t kRecordBins = std::size_t{1} << 18;
constexpr std::size_t kLeastRecordTurns = 8;

struct Resampled {
  Vector speeds;  ///< of the record
  Vector times;
  double first_bin = 0;
  Vector long_turn;  ///< the mean turn of all the stretch, if the record is only a part
};

Resampled resample(Track& track, const std::function<void(double)>& done) {
  const std::size_t per_turn = track.bins_per_turn();
  const std::size_t bins =
      std::min(track.bins(), std::max(kRecordBins, kLeastRecordTurns * per_turn));
  const std::size_t first = (track.bins() - bins) / 2 / per_turn * per_turn;
  Resampled result{Vector(bins), Vector(bins), track.first_bin() + static_cast<double>(first), {}};
  Vector sum(per_turn);
  Vector total(per_turn);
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
      if (const std::size_t at = start + i - first; at < bins) {
        result.speeds[at] = bin.speed;
        result.times[at] = bin.time;
      }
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

  for (std::size_t low = 1; low < spectrum.size(); low *= 2) {
    const std::size_t end = std::min(2 * low, spectrum.size());
    double power = 0, expected = 0, left = 0;
    for (std::size_t bin = low; bin < end; ++bin) {
      const double order = spectrum.order(bin);
      power += spectrum.power(bin) / std::pow(track.response(order), 2);
      expected += per_order2 * order * order * spectrum.left(bin);
      left += spectrum.left(bin);
    }
    // A quarter for the error of the noise's model, and three standard deviations of the sum.
    const double samples = left * spectrum.variance_per_power() * kHannNoise;
    double excess =
        (power - expected * (1.25 + 3 / std::sqrt(samples))) * spectrum.variance_per_power();
    if (differenced) excess -= std::pow(artefacts.rounding(spectrum.order(end) - 1e-3), 2) / 2;
    excess = excess > 0 ? excess : 0;
    const double restored = 1 / std::max(left / static_cast<double>(end - low), kLeastLeft);
    result.unexplained += restored * excess;
    result.sensor_variance +=
        restored * std::max(0.0, power * spectrum.variance_per_power() - excess);
  }
}

/// Tells `artefacts` of the few largest whole orders that are not noise.
void add_largest(const OrderFinder& finder, const Track& track, Artefacts& artefacts) {
  constexpr int kLargest = 8;
  std::vector<std::pair<double, double>> sizes;
  for (const Component& one : finder.clear_whole(kFalseAlarm))
    sizes.emplace_back(std::abs(one.value) / track.response(one.order), one.order);
  const auto end = sizes.begin() + std::min(kLargest, count(sizes));
  std::partial_sort(sizes.begin(), end, sizes.end(), std::greater<>());
  std::for_each(sizes.begin(), end,
                [&](const auto& one) { artefacts.add_line(one.second, one.first); });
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
  auto [speeds, clock, first_bin, long_turn] = resample(track, done);
  const double start_time = clock.front();
  const double bins_per_second =
      static_cast<double>(clock.size() - 1) / (clock.back() - start_time);
  for (double& time : clock) time = (time - start_time) * bins_per_second;
  OrderFinder finder(std::move(speeds), track.bins_per_turn(), highest, std::move(clock));
  const auto per_turn = static_cast<double>(track.bins_per_turn());
  const double turns = finder.fold().turns();
  result.resolution = 1 / turns;

  Artefacts artefacts(rows, track, finder);
  add_largest(finder, track, artefacts);
  const auto artefact = [&](double order) {
    return artefacts.rounding(order) + artefacts.resampling(order);
  };
  const std::vector<Component> others = finder.separate_fractional(
      kFalseAlarm, [&](double order) { return artefact(order + 1e-9) * track.response(order); });
  for (const Component& other : others)
    artefacts.add_line(other.order, std::abs(other.value) / track.response(other.order));

  // From the track's mirrored bins back to the log's own speed and angle.
  const auto estimate = [&, first = first_bin](Component one) {
    const double response = track.response(one.order);
    one.value *=
        std::polar(1 / response, -kTwoPi * std::fmod(one.order * (first + 0.5) / per_turn, 1.0));
    if (track.direction() < 0) one.value = -std::conj(one.value);
    one.noise.power /= response * response;
    return Estimate{one, artefact(one.order), response};
  };
  const double all_turns = static_cast<double>(track.bins()) / per_turn;
  const bool partial = !long_turn.empty();
  const std::vector<Complex> transform = partial ? real_fft(long_turn) : std::vector<Complex>{};
  for (int order = 1; order <= highest; ++order) {
    Component whole = finder.whole(order);
    double leaked = 0;
    if (partial) {
      whole.value = 2 / per_turn * transform[order];
      whole.noise.power *= turns / all_turns;
      for (const Component& other : others) {
        const double span = other.follows == Component::Follows::time ? turns : all_turns;
        leaked += std::abs(other.value) * hann_leakage((order - other.order) * span);
      }
    }
    result.whole.push_back(estimate(whole));
    result.whole.back().artefact += leaked;
  }
  for (const Component& other : others) {
    Estimate line = estimate(other);
    if (std::abs(line.value) <= line.artefact) continue;
    line.artefact += other.leftover;
    // A tone's order is that at the record's mean speed; restate it at the stretch's.
    if (other.follows == Component::Follows::time)
      line.order *= bins_per_second / per_turn * kTwoPi / track.speed();
    result.non_synchronous.push_back(line);
  }
  split_rest(finder.periodogram(), track, artefacts, turns, rows.speed.empty(), result);
  result.deviation_in_time = track.deviation_in_time();
  return result;
}

}  // namespace posctl::orders
