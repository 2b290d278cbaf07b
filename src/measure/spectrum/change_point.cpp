#include "measure/spectrum/change_point.hpp"

#include <algorithm>
#include <cmath>

namespace posctl::orders {
namespace {

/// Of the RMS. A smaller change moves no part further than about 1 dB from the mean of all.
constexpr double kNotable = 0.2;
constexpr double kFalseChange = 1e-3;  // the chance of one in a stretch, from noise alone
constexpr int kLeastBlocks = 3;        // in a part

/// The ripple has changed by kNotable, beyond all that the sensor's noise and rounding could.
bool notable_variance(double change, const StretchSpectrum& stretch) {
  return std::abs(change) > (1 - std::pow(1 - kNotable, 2)) * stretch.variance() +
                                stretch.sensor_variance +
                                std::pow(stretch.whole.back().artefact, 2) / 2;
}

bool notable_orders(double squares, const StretchSpectrum& stretch) {
  return squares / 2 > kNotable * kNotable * stretch.variance();
}

/// One value for each block, held as running sums.
class BlockSeries {
 public:
  struct Contrast {
    double inside;  // the size of the mean
    double outside;
    double log_ratio;  // of the scatter with and without that difference
  };

  void add(Complex value) {
    sums_.push_back(sums_.back() + value);
    squares_ += std::norm(value);
  }

  /// The blocks from `first` to before `end` against the others: an analysis of variance. Noise
  /// passes `log_ratio` with the chance exp(-log_ratio freedom / 2).
  Contrast contrast(int first, int end) const {
    constexpr double kArithmetic = 1e-12;  // of the squares: what subtracting them leaves unsure
    const double in = end - first, out = count(sums_) - 1 - in;
    const double inside = std::norm((sums_[end] - sums_[first]) / in);
    const double outside = std::norm((sums_.back() - sums_[end] + sums_[first]) / out);
    const double within = std::max(squares_ - in * inside - out * outside, kArithmetic * squares_);
    const double between =
        std::pow(std::sqrt(inside) - std::sqrt(outside), 2) * in * out / (in + out);
    return {std::sqrt(inside), std::sqrt(outside), within > 0 ? std::log1p(between / within) : 0};
  }

 private:
  std::vector<Complex> sums_{0};
  double squares_ = 0;
};

/// A fractional order that is nearly whole may beat with the whole one, which is no change.
bool may_beat(const StretchSpectrum& stretch) {
  return std::ranges::any_of(stretch.non_synchronous, [&](const Estimate& one) {
    return std::abs(one.order - std::round(one.order)) * stretch.turns < 2 * kMainLobe;
  });
}

/// The mean of the blocks' variances, and its standard error.
std::pair<double, double> mean_variance(const std::vector<Block>& blocks) {
  const double n = count(blocks);
  double mean = 0, scatter = 0;
  for (const Block& block : blocks) mean += block.variance / n;
  for (const Block& block : blocks) scatter += std::pow(block.variance - mean, 2);
  return {mean, n < kLeastBlocks ? kInfinity : std::sqrt(scatter / (n - 1) / n)};
}

}  // namespace

std::vector<Range> parts_of(const StretchSpectrum& stretch) {
  const std::vector<Block>& blocks = stretch.blocks;
  const int n = count(blocks);
  std::vector<BlockSeries> orders(stretch.whole.size());
  BlockSeries deviations;
  for (const Block& block : blocks) {
    for (int i = 0; i < count(orders); ++i) orders[i].add(block.whole[i]);
    deviations.add(std::sqrt(block.variance));
  }

  // A step explains up to 8 / pi^2 of a sine's variance, which is a log ratio of 1.7.
  constexpr double kBeyondBeat = 2;
  const double least_ratio = may_beat(stretch) ? kBeyondBeat : 0;
  const double needed = std::log(n * n / 2.0 * (count(orders) + 1) / kFalseChange);
  struct {
    double evidence = 0;
    int first = 0;
    int end = 0;
    bool louder = false;  // inside
  } best;
  for (int first = kLeastBlocks; first + kLeastBlocks <= n; ++first) {
    for (int end = first + kLeastBlocks; end <= n; ++end) {
      if (end < n && end + kLeastBlocks > n) continue;
      double evidence = 0, squares = 0, rise = 0;
      for (int i = 0; i < count(orders); ++i) {
        const auto [inside, outside, log_ratio] = orders[i].contrast(first, end);
        if ((n - 2) * log_ratio < needed || log_ratio < least_ratio ||
            std::abs(inside - outside) < stretch.whole[i].artefact)
          continue;
        evidence += (n - 2) * log_ratio;
        squares += std::pow(inside - outside, 2);
        rise += inside * inside - outside * outside;
      }
      if (!notable_orders(squares, stretch)) {  // Ripple that does not repeat may have changed.
        const auto [inside, outside, log_ratio] = deviations.contrast(first, end);
        evidence = (n - 2) * log_ratio / 2;
        rise = inside * inside - outside * outside;
        if (evidence < needed || log_ratio < least_ratio || !notable_variance(rise, stretch))
          continue;
      }
      if (evidence > best.evidence) best = {evidence, first, end, rise > 0};
    }
  }
  if (best.evidence == 0) return {};

  // The change lies within a block. That block is left out of the quieter part, which it would
  // spoil.
  const int inner = best.louder ? 0 : 1, outer = 1 - inner;
  std::vector<Range> parts{{stretch.time.min, blocks[best.first - outer].start},
                           {blocks[best.first + inner].start,
                            best.end == n ? stretch.time.max : blocks[best.end - inner].start}};
  if (best.end < n) parts.push_back({blocks[best.end + outer].start, stretch.time.max});
  return parts;
}

bool same_ripple(const StretchSpectrum& a, const StretchSpectrum& b) {
  constexpr double kStandardErrors = 5;  // few blocks know their scatter poorly
  const StretchSpectrum& louder = a.variance() > b.variance() ? a : b;
  const int highest = std::min(count(a.whole), count(b.whole));
  double squares = 0;
  for (int i = 0; i < highest; ++i) {
    const double difference = std::abs(a.whole[i].value - b.whole[i].value);
    if (difference > std::hypot(a.whole[i].threshold(highest), b.whole[i].threshold(highest)))
      squares += difference * difference;
  }
  const auto [of_a, error_a] = mean_variance(a.blocks);
  const auto [of_b, error_b] = mean_variance(b.blocks);
  return !notable_orders(squares, louder) &&
         !(std::abs(of_a - of_b) > kStandardErrors * std::hypot(error_a, error_b) &&
           notable_variance(of_a - of_b, louder));
}

}  // namespace posctl::orders
