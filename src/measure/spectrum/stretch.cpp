#include "measure/spectrum/stretch.hpp"

#include <algorithm>
#include <cmath>

#include "measure/fft.hpp"
#include "measure/spectrum/artefacts.hpp"

namespace posctl::orders {
namespace {

// Whole orders come from all of a stretch. The noise and the strays come from a record in its
// middle, of this size at most, so that memory and time stay in bounds.
constexpr std::size_t kRecordBins = std::size_t{1} << 18;
constexpr std::size_t kLeastRecordTurns = 8;

struct Sweep {
  Record record;
  double first_bin = 0;  ///< of the record
  Vector long_turn;      ///< the mean turn of all the stretch, if the record is only a part
};

void remove_trend(Record& record) {
  Vector ramp(record.rest.size());
  for (std::size_t i = 0; i < ramp.size(); ++i)
    ramp[i] = static_cast<double>(i) - static_cast<double>(ramp.size()) / 2;
  const Vector ramp_turn = record.fold.remove(ramp);
  const double slope = record.fold.dot(record.rest, ramp) / record.fold.dot(ramp, ramp);
  for (std::size_t i = 0; i < ramp.size(); ++i) record.rest[i] -= slope * ramp[i];
  for (std::size_t i = 0; i < ramp_turn.size(); ++i) record.turn[i] -= slope * ramp_turn[i];
}

Sweep sweep(Track& track, const std::function<void(double)>& done) {
  const std::size_t per_turn = track.bins_per_turn();
  const std::size_t bins =
      std::min(track.bins(), std::max(kRecordBins, kLeastRecordTurns * per_turn));
  const std::size_t first = (track.bins() - bins) / 2 / per_turn * per_turn;
  Sweep result{{Fold(bins, per_turn), {}, Vector(bins), Vector(bins)},
               track.first_bin() + static_cast<double>(first),
               {}};
  Record& record = result.record;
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
        record.rest[at] = bin.speed;
        record.clock[at] = bin.time;
      }
    }
    if (start % kRecordBins == 0)
      done(static_cast<double>(start) / static_cast<double>(track.bins()));
  }
  if (bins < track.bins()) {
    for (std::size_t i = 0; i < per_turn; ++i) sum[i] /= total[i];
    result.long_turn = std::move(sum);
  }
  record.turn = record.fold.remove(record.rest);
  remove_trend(record);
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
void add_largest(const Vector& turn, const Periodogram& spectrum, const Track& track,
                 Artefacts& artefacts) {
  constexpr int kLargest = 8;
  const std::vector<Complex> transform = real_fft(turn);
  std::vector<std::pair<double, int>> sizes;
  for (int order = 1; order <= track.highest_order(); ++order) {
    const double size = 2 * std::abs(transform[order]) / static_cast<double>(turn.size());
    const double chance = false_alarm_at(order, track.highest_order());
    if (size > spectrum.noise_at(order).threshold(chance))
      sizes.emplace_back(size / track.response(order), order);
  }
  const auto end = sizes.begin() + std::min(kLargest, count(sizes));
  std::partial_sort(sizes.begin(), end, sizes.end(), std::greater<>());
  std::for_each(sizes.begin(), end,
                [&](const auto& one) { artefacts.add_line(one.second, one.first); });
}

}  // namespace

double false_alarm_at(double order, int highest_order) {
  return kFalseAlarm / (order * (1 + std::log(highest_order)));
}

StretchSpectrum analyse_stretch(const Rows& rows, const std::function<void(double)>& done) {
  StretchSpectrum result;
  result.time = {rows.time.front(), rows.time.back()};
  result.speed = rows.mean_speed();
  result.turns = std::abs(rows.travel()) / kTwoPi;
  Track track(rows);
  const int highest = track.highest_order();
  if (highest < 1 || 4 * track.bins() < 5 * track.bins_per_turn()) return result;
  auto [record, first_bin, long_turn] = sweep(track, done);
  const double start_time = record.clock.front();
  const double bins_per_second =
      static_cast<double>(record.clock.size() - 1) / (record.clock.back() - start_time);
  for (double& time : record.clock) time = (time - start_time) * bins_per_second;
  const auto per_turn = static_cast<double>(track.bins_per_turn());
  const double turns = record.fold.turns();
  result.resolution = 1 / turns;

  Periodogram spectrum(record.rest, record.fold, highest);
  Artefacts artefacts(rows, track, record, spectrum);
  add_largest(record.turn, spectrum, track, artefacts);
  const auto artefact = [&](double order) {
    return artefacts.rounding(order) + artefacts.resampling(order);
  };
  const std::vector<Stray> strays = remove_strays(record, highest, [&](double order) {
    return artefact(order + 1e-9) * track.response(order);
  });
  if (!strays.empty()) spectrum = Periodogram(record.rest, record.fold, highest);
  for (const Stray& stray : strays)
    artefacts.add_line(stray.order, std::abs(stray.value) / track.response(stray.order));

  // From the track's mirrored bins back to the log's own speed and angle.
  const auto estimate = [&, first = first_bin](double order, Complex value, Noise noise) {
    const double response = track.response(order);
    value *= std::polar(1 / response, -kTwoPi * std::fmod(order * (first + 0.5) / per_turn, 1.0));
    noise.power /= response * response;
    return Estimate{order, track.direction() > 0 ? value : -std::conj(value), noise,
                    artefact(order), response};
  };
  const double all_turns = static_cast<double>(track.bins()) / per_turn;
  const double noise_gain = long_turn.empty() ? record.fold.noise_gain() : turns / all_turns;
  const std::vector<Complex> transform = real_fft(long_turn.empty() ? record.turn : long_turn);
  for (int order = 1; order <= highest; ++order) {
    Noise noise = spectrum.noise_at(order);
    noise.power *= noise_gain;
    result.whole.push_back(estimate(order, 2 / per_turn * transform[order], noise));
    for (const Stray& stray : long_turn.empty() ? std::vector<Stray>{} : strays) {
      const double leakage = hann_leakage(
          (order - stray.order) * (stray.follows == Stray::Follows::time ? turns : all_turns));
      result.whole.back().artefact += std::abs(stray.value) * leakage;
    }
  }
  for (const Stray& stray : strays) {
    Noise noise = spectrum.noise_at(stray.order);
    // Near a whole order, the mean turn takes a part of the sine, and less is left to fit.
    noise.power /=
        std::pow(1 - std::pow(hann_leakage((stray.order - std::round(stray.order)) * turns), 2),
                 2) +
        1e-3;
    StrayEstimate line{estimate(stray.order, stray.value, noise), stray.order_error, stray.follows};
    if (std::abs(line.value) <= line.artefact) continue;
    line.artefact += stray.leftover;
    // A tone's order is that at the record's mean speed; restate it at the stretch's.
    if (stray.follows == Stray::Follows::time)
      line.order *= bins_per_second / per_turn * kTwoPi / track.speed();
    result.strays.push_back(line);
  }
  split_rest(spectrum, track, artefacts, turns, rows.speed.empty(), result);
  result.deviation_in_time = track.deviation_in_time();
  return result;
}

}  // namespace posctl::orders
