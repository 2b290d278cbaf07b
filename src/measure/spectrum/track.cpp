#include "measure/spectrum/track.hpp"

#include <algorithm>
#include <bit>
#include <cmath>

#include "core/limits.hpp"
#include "measure/log/table.hpp"

namespace posctl::orders {
namespace {

constexpr std::size_t kSampleRows = 1 << 14;  // enough to measure how noisy or uneven rows are
constexpr int kResponseKnots = 128;

double sinc(double x) { return x == 0 ? 1 : std::sin(x) / x; }

/// The RMS noise of the angle's step. Noise of RMS s gives a step sqrt(2) s, and a third
/// difference sqrt(20) s.
double noise_of_step(const Rows& rows) {
  const std::size_t end = std::min(rows.size(), kSampleRows);
  const auto excess = [&](std::size_t row) {
    return rows.angle[row] - rows.mean_speed() * rows.time[row];
  };
  double sum = 0;
  for (std::size_t i = 3; i < end; ++i) {
    sum += std::pow(excess(i) - 3 * excess(i - 1) + 3 * excess(i - 2) - excess(i - 3), 2);
  }
  return std::sqrt(sum / static_cast<double>(end) / 10);
}

/// How many rows each way the smoothing must reach to bring that noise down to a few hundredths of
/// the step. It falls as reach^1.5.
std::size_t smoothing_reach(double noise, double step) {
  constexpr double kTolerated = 0.025;
  const double most = kTwoPi / step / 16;  // so that the lowest orders keep their place
  const double wanted = std::ceil(std::cbrt(std::pow(noise / step / kTolerated, 2)));
  return static_cast<std::size_t>(std::max(1.0, std::min(wanted, most)));
}

/// How often the angle changes, and how far it moves, there and back.
std::pair<std::size_t, double> changes_of(std::span<const double> angle) {
  std::size_t changes = 0;
  double path = 0;
  for (std::size_t row = 1; row < angle.size(); ++row) {
    changes += angle[row] != angle[row - 1] ? 1 : 0;
    path += std::abs(angle[row] - angle[row - 1]);
  }
  return {changes, path};
}

/// Half the steps in a turn is itself out: a sine there has no phase.
int highest_order_of(double step) {
  constexpr double kStepError = 0.01;  // in orders; the step is a measured mean
  return static_cast<int>(
      std::min<double>(std::ceil(kPi / step - kStepError) - 1, limits::kHarmonicOrder));
}

}  // namespace

double find_quantum(std::span<const double> values, std::span<const double> time) {
  constexpr double kEvenRows = 0.02;     // of a step: rows that differ less are evenly spaced
  constexpr double kArithmetic = 1e-14;  // of a value: the rounding of doubles
  constexpr double kNearZero = 0.25;     // of a quantum
  constexpr double kGathered = 0.6;      // the mean cosine: 1 on the multiples, 0 if spread evenly
  constexpr double kCommon = 0.1;        // of the rows
  constexpr double kTiny = 0.01;         // RMS, of a quantum
  Vector sizes;
  for (std::size_t i = 2; i < std::min(values.size(), kSampleRows); ++i) {
    const bool even = time.empty() || std::abs(time[i] - 2 * time[i - 1] + time[i - 2]) <
                                          kEvenRows * (time[i] - time[i - 1]);
    const double size = std::abs(values[i] - 2 * values[i - 1] + values[i - 2]);
    if (even && size > kArithmetic * std::abs(values[i])) sizes.push_back(size);
  }
  // The largest candidate near whose multiples they gather. Printing leaves errors on them.
  for (const double share : {0.999, 0.99, 0.9, 0.7, 0.5, 0.3, 0.2, 0.1, 0.05, 0.02}) {
    const double quantum = logs::quantile(sizes, share);
    double large = 0, gathering = 0, small_squares = 0;
    for (const double size : sizes) {
      const double times = size / quantum;
      large += times > kNearZero ? 1 : 0;
      gathering += times > kNearZero ? std::cos(kTwoPi * times) : 0;
      small_squares += times > kNearZero ? 0 : times * times;
    }
    // Rare leaps, as from a late row, are a rounding only if all else is tiny beside them.
    const auto all = static_cast<double>(sizes.size());
    if (gathering > kGathered * large &&
        (large > kCommon * all || small_squares < kTiny * kTiny * all))
      return quantum;
  }
  return 0;
}

Track::Track(const Rows& rows)
    : rows_(rows),
      direction_(std::copysign(1.0, rows.travel())),
      speed_(std::abs(rows.mean_speed())) {
  step_ = std::abs(rows.travel()) / static_cast<double>(rows.size() - 1);
  step_noise_ = noise_of_step(rows) / step_;
  reach_ = smoothing_reach(step_noise_ * step_, step_);
  per_weight_ = reach_ == 1 ? 0 : 1 / static_cast<double>(reach_ * reach_ - 1);
  // A turn, since ripple decides in which part of it counts repeat.
  const Rows sample =
      rows.part(0, std::min(rows.size(), kSampleRows + static_cast<std::size_t>(kTwoPi / step_)));
  const auto [changes, path] = changes_of(sample.angle);
  const bool repeats = 4 * changes < 3 * sample.size();
  // A count that flickers is dithered, and its mean is better than the times of its changes.
  constexpr double kFlicker = 1.2;
  const bool flickers = path > kFlicker * std::abs(sample.travel());
  if (repeats && !flickers && changes > 0) {
    step_ = path / static_cast<double>(changes);
    interpolate_between_counts();
  }
  highest_order_ = highest_order_of(flickers ? std::max(step_, angle_quantum(rows)) : step_);
  if (highest_order_ < 1) return;
  bins_per_turn_ = std::bit_ceil(std::size_t{4} * (highest_order_of(step_) + 1));
  bin_angle_ = kTwoPi / static_cast<double>(bins_per_turn_);
  const auto place = [&](std::size_t row) {
    return (smoothed_excess(row) + speed_ * rows_.time[row]) / bin_angle_;
  };
  row_ = reach_;
  first_bin_ = std::ceil(place(row_));
  bins_ = static_cast<std::size_t>(
      std::max(0.0, std::floor(place(rows_.size() - 1 - reach_) - first_bin_ - 1e-3)));
  smooth_ = smoothed_excess(row_);
  smooth_step_ = smooth_ - smoothed_excess(row_ - 1);
  to_ = place(row_) - first_bin_;
  tabulate_response();
}

/// Where a count lasts for several rows, what is measured is the time at which it changes.
void Track::interpolate_between_counts() {
  const auto angle = rows_.angle;
  between_counts_.assign(angle.begin(), angle.end());
  std::size_t first = 0;
  std::size_t last = 0;
  double last_time = 0;
  double last_angle = 0;
  for (std::size_t row = 1; row < angle.size(); ++row) {
    if (angle[row] == angle[row - 1]) continue;
    const double time = (rows_.time[row] + rows_.time[row - 1]) / 2;
    const double edge = std::max(angle[row], angle[row - 1]) - step_ / 2;
    if (last == 0) first = row;
    for (std::size_t i = last; last > 0 && i < row; ++i) {
      between_counts_[i] =
          std::lerp(last_angle, edge, (rows_.time[i] - last_time) / (time - last_time));
    }
    last = row;
    last_time = time;
    last_angle = edge;
  }
  rows_.angle = between_counts_;
  if (last > first + 4 * reach_ + 1) rows_ = rows_.part(first, last);
}

/// The weights are a triangle with its tip cut off. The flat top keeps the noise of a row's own
/// step out of its smoothed step; weighting the speed by that would bias every amplitude.
double Track::smoothed_excess(std::size_t row) const {
  double sum = 0;
  for (std::size_t away = 1; away < reach_; ++away) {
    sum += static_cast<double>(reach_ - away) *
           (excess(row - away) + excess(row + away) - 2 * excess(row));
  }
  return excess(row) + sum * per_weight_;
}

/// Over a step d, a broken line and a staircase both keep sinc^2(order d / 2) of a sine. Each step
/// counts by its length, so steps are picked at even places.
void Track::tabulate_response() {
  constexpr int kPicks = 512;
  Vector steps;
  if (held() && rows_.speed.empty()) {
    steps = {step_};
  } else {
    const std::size_t last = rows_.size() - 1;
    const auto place = [&](std::size_t row) { return direction_ * rows_.angle[row]; };
    for (int pick = 0; pick < kPicks; ++pick) {
      const double share =
          std::fmod((pick + 0.5) * std::numbers::phi, 1.0);  // in step with nothing
      const double wanted = std::lerp(place(0), place(last), share);
      const auto after = std::ranges::partition_point(
          rows_.angle, [&](double angle) { return direction_ * angle < wanted; });
      const std::size_t row =
          std::clamp<std::size_t>(after - rows_.angle.begin(), reach_, last + 1 - reach_);
      steps.push_back(smoothed_excess(row) - smoothed_excess(row - 1) +
                      speed_ * (rows_.time[row] - rows_.time[row - 1]));
    }
  }
  for (int knot = 0; knot <= kResponseKnots + 1; ++knot) {
    const double order = (highest_order_ + 1.0) * knot / kResponseKnots;
    double sum = 0;
    for (const double step : steps) sum += std::pow(sinc(order * step / 2), 2);
    response_.push_back(sum / static_cast<double>(steps.size()) * sinc(order * bin_angle_ / 2));
  }
}

double Track::response(double order) const {
  const double at =
      std::min<double>(order / (highest_order_ + 1.0) * kResponseKnots, kResponseKnots);
  const auto knot = static_cast<std::size_t>(at);
  return response_[knot] +
         (response_[knot + 1] - response_[knot]) * (at - static_cast<double>(knot));
}

double Track::place_response(double order) const {
  if (reach_ == 1) return 1;
  const double half_step =
      order * speed_ * rows_.duration() / static_cast<double>(rows_.size() - 1) / 2;
  return sinc(half_step * static_cast<double>(reach_ - 1)) *
         sinc(half_step * static_cast<double>(reach_ + 1));
}

/// The second difference of the smoothed angle needs only the four corners of the weights.
void Track::advance() {
  smooth_step_ +=
      (excess(row_ + reach_) - excess(row_ + 1) - excess(row_ - 1) + excess(row_ - reach_)) *
      per_weight_;
  ++row_;
  smooth_ = reach_ == 1 ? excess(row_) : smooth_ + smooth_step_;
  from_ = to_;
  to_ = (smooth_ + speed_ * rows_.time[row_]) / bin_angle_ - first_bin_;
  if (!(to_ > from_)) return;
  const double elapsed = rows_.time[row_] - rows_.time[row_ - 1];
  const double per_bin = 1 / (to_ - from_);
  time_slope_ = elapsed * per_bin;
  if (rows_.speed.empty()) {
    speed_from_ = direction_ * (rows_.angle[row_] - rows_.angle[row_ - 1]) / elapsed;
  } else {
    speed_from_ = direction_ * rows_.speed[row_ - 1];
    speed_slope_ = (direction_ * rows_.speed[row_] - speed_from_) * per_bin;
  }
}

Track::Bin Track::next() {
  const double end = reached_ + 1;
  const double middle = reached_ + 0.5;
  Bin bin{0, 0};
  for (;;) {
    if (to_ > reached_) {
      const double stop = std::min(to_, end);
      bin.speed +=
          (stop - reached_) * (speed_from_ + speed_slope_ * ((stop + reached_) / 2 - from_));
      if (reached_ <= middle) bin.time = rows_.time[row_ - 1] + time_slope_ * (middle - from_);
      reached_ = stop;
      if (stop == end) return bin;
    }
    if (row_ + reach_ >= rows_.size()) break;
    advance();
  }
  reached_ = end;  // Rounding has left the last bin short.
  return {speed_, rows_.time[row_]};
}

double Track::deviation_in_time() const {
  const double middle = (rows_.time.front() + rows_.time.back()) / 2;
  const std::size_t stride = rows_.speed.empty() ? 2 * reach_ : 1;
  double n = 0, x = 0, y = 0, xx = 0, xy = 0, yy = 0;
  for (std::size_t row = stride; row < rows_.size(); row += stride) {
    const double elapsed = rows_.time[row] - rows_.time[row - stride];
    const double speed = rows_.speed.empty()
                             ? (rows_.angle[row] - rows_.angle[row - stride]) / elapsed
                             : rows_.speed[row];
    const double t = rows_.time[row] - middle;
    const double v = direction_ * speed - speed_;
    n += elapsed;
    x += elapsed * t;
    y += elapsed * v;
    xx += elapsed * t * t;
    xy += elapsed * t * v;
    yy += elapsed * v * v;
  }
  const double covariance = xy - x * y / n;
  const double deviation =
      std::sqrt(std::max(0.0, (yy - y * y / n - covariance * covariance / (xx - x * x / n)) / n));
  // Small ripple has the same RMS over time as against angle, where noise can be told from it.
  constexpr double kLarge = 0.25;
  const double least = std::max(kLarge, 4 * step_noise_ / static_cast<double>(stride));
  return rows_.speed.empty() && deviation < least * speed_ ? 0 : deviation;
}

}  // namespace posctl::orders
