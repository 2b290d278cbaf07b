#include "tune/proof.hpp"

#include <algorithm>
#include <set>

#include "core/error.hpp"
#include "core/text.hpp"

namespace posctl::tune {
namespace {

constexpr double kHannBandwidth = 1.5;  ///< bins
constexpr double kHannLobe = 1.5;       ///< bins either side, which hold 98 % of a line
/// Noise alone passes this many times its mean power in one bin of 20 000.
constexpr double kClearPower = 10;
constexpr double kLeastGain = 3;     ///< dB, on average over the speeds
constexpr double kMostLoss = 1;      ///< dB at any one: what two runs differ by
constexpr double kMostWander = 1.5;  ///< times that without the map

/// Two maps that each leave less than this share of the ripple are as good as each other: what is
/// measured of them then is mostly noise.
constexpr double kGoodEnough = 0.1;

/// The true angle about a steady motion, with lost rows filled in. `input` holds each row's weight:
/// its time, under a Hann window.
Pass about_steady_motion(const Pass& pass, const std::vector<Harmonic>& error) {
  const double span = pass.back().time - pass.front().time;
  const double step = span / count(pass);
  Pass rows;
  for (const Sample& row : pass) {
    const Sample next{row.time - pass.front().time, true_angle(error, kTwoPi, row.angle)};
    if (row.after_gap && !rows.empty()) {
      const Sample last = rows.back();
      const double parts = std::round((next.time - last.time) / step);
      for (int i = 1; i < parts; ++i)
        rows.push_back({std::lerp(last.time, next.time, i / parts),
                        std::lerp(last.angle, next.angle, i / parts)});
    }
    rows.push_back(next);
  }
  double total = 0;
  for (int k = 1; k + 1 < count(rows); ++k) {
    rows[k].input =
        (rows[k + 1].time - rows[k - 1].time) * std::pow(std::sin(kPi * rows[k].time / span), 2);
    total += rows[k].input;
  }
  double time = 0;
  double angle = 0;
  for (Sample& row : rows) {
    row.input /= total;
    time += row.input * row.time;
    angle += row.input * row.angle;
  }
  double products = 0;
  double squares = 0;
  for (const Sample& row : rows) {
    products += row.input * (row.time - time) * (row.angle - angle);
    squares += row.input * (row.time - time) * (row.time - time);
  }
  for (Sample& row : rows) row.angle -= angle + products / squares * (row.time - time);
  return rows;
}

/// The mean over some passes.
class Motion {
 public:
  Motion(const std::vector<Pass>& passes, const std::vector<Harmonic>& error) {
    for (const Pass& pass : passes) passes_.push_back(about_steady_motion(pass, error));
  }

  const Pass& first() const { return passes_.front(); }

  /// Of the angle, in one bin of the windowed transform.
  double power(double frequency) const {
    double sum = 0;
    for (const Pass& pass : passes_) {
      Complex bin = 0;
      for (const Sample& row : pass)
        bin += row.input * row.angle * std::polar(1.0, frequency * row.time);
      sum += std::norm(bin);
    }
    return sum / count(passes_);
  }
  /// What white noise of variance 1 gives there.
  double noise_power() const {
    return mean([](const Sample& row) { return row.input * row.input; });
  }
  double wander() const {
    return std::sqrt(mean([](const Sample& row) { return row.input * row.angle * row.angle; }));
  }

 private:
  template <class Term>
  double mean(const Term& term) const {
    double sum = 0;
    for (const Pass& pass : passes_)
      for (const Sample& row : pass) sum += term(row);
    return sum / count(passes_);
  }

  std::vector<Pass> passes_;
};

}  // namespace

Proof compare(const Runs& runs, const RippleModel& model, double noise, double count_angle) {
  std::vector<Motion> motions{{runs.off, model.error}, {runs.on, model.error}};
  if (!runs.earlier.empty()) motions.emplace_back(runs.earlier, model.error);

  const Pass& first = motions[0].first();
  const double bin_width = kTwoPi / first.back().time;
  const double nyquist = count(first) / 2.0;  // Beyond it, an order would be taken for another.
  std::set<int> bins;
  for (const auto* terms : {&model.ripple, &model.per_input, &model.error}) {
    for (const Harmonic& term : *terms) {
      const double centre = term.order * std::abs(runs.speed) / bin_width;
      for (double bin = std::max(1.0, std::ceil(centre - kHannLobe));
           bin <= std::min(centre + kHannLobe, nyquist); ++bin)
        bins.insert(static_cast<int>(bin));
    }
  }
  const double floor = noise * noise * motions[0].noise_power();
  // A map makes the motion so steady that the rounding repeats, and is a tone at some frequency.
  // Its amplitude is a count over pi, less what the sensor's own noise dithers away.
  const double dither = std::max(0.0, std::pow(noise / count_angle, 2) - 1.0 / 12);
  const double tone = std::pow(count_angle / kPi * std::exp(-2 * kPi * kPi * dither) / 2, 2);
  Vector variances(motions.size());
  for (const int bin : bins) {
    const double frequency = bin * bin_width;
    Vector powers;
    for (const Motion& motion : motions) powers.push_back(motion.power(frequency));
    const double clear = kClearPower * floor;
    if (powers[0] < clear && std::ranges::max(powers) < clear + 2 * tone) continue;
    for (int i = 0; i < count(powers); ++i)
      variances[i] +=
          2 / kHannBandwidth * frequency * frequency * std::max(powers[i] - floor, floor);
  }
  Proof proof{runs.speed,         std::sqrt(variances[0]), std::sqrt(variances[1]),
              std::nullopt,       motions[0].wander(),     motions[1].wander(),
              motions[0].first(), motions[1].first()};
  if (!runs.earlier.empty()) proof.earlier = std::sqrt(variances[2]);
  return proof;
}

Error no_ripple() {
  return infeasible("no_ripple", "", "no ripple stands clear of the sensor's noise",
                    "There is nothing to remove, or it takes a finer sensor to see it.");
}

void judge(const std::vector<Proof>& proofs) {
  constexpr const char* kRemedy =
      "Check that the sensor and the load are fixed firmly, and try a higher --max-speed.";
  double gain = 0;
  double over_earlier = 0;
  int measured = 0;
  for (const Proof& proof : proofs) {
    if (proof.decibels() < -kMostLoss || proof.wander_on > kMostWander * proof.wander_off) {
      throw infeasible("not_better", "",
                       "the map makes the motion less even at " + rpm(std::abs(proof.speed)),
                       kRemedy);
    }
    if (proof.off == 0) continue;
    ++measured;
    gain += proof.decibels();
    const double enough = kGoodEnough * proof.off;
    if (proof.earlier)
      over_earlier +=
          20 * std::log10(std::max(*proof.earlier, enough) / std::max(proof.on, enough));
  }
  if (measured == 0) throw no_ripple();
  if (gain < kLeastGain * measured) {
    throw infeasible("not_better", "",
                     fmt::format("the map takes only {:.1f} dB off the ripple, and {} are needed",
                                 gain / measured, kLeastGain),
                     kRemedy);
  }
  if (over_earlier < -kLeastGain * measured) {
    throw infeasible("earlier_better", "",
                     fmt::format("the board's earlier map is {:.1f} dB better than the new one",
                                 -over_earlier / measured),
                     "Keep it, or erase it with --erase and tune again.");
  }
}

}  // namespace posctl::tune
