#include "measure/identify/user_loop.hpp"

#include <algorithm>
#include <numeric>

#include "measure/identify/least_squares.hpp"
#include "measure/identify/robust.hpp"

namespace posctl {
namespace {

using identification::LeastSquares;
using identification::quantile;

constexpr int kLoopRows = 8000;
constexpr int kLongestFilter = 256;  // rows
/// A further gain, or another kind of filter, must take a third off the median error.
constexpr double kBetter = 2.0 / 3;
constexpr int kLongestAverage = 64;
/// An error under this share of du is as good as none: the search for the filter leaves as much.
constexpr double kExact = 0.002;
constexpr double kLeastExplained = 0.5;
constexpr double kMedianInDeviations = 0.6745;  // of the size of normal noise

enum class Smoothing : std::uint8_t { lag, tracking_loop, average };
enum Gain : std::uint8_t { kP, kI, kPositionP, kPositionI, kPositionOffset, kD, kGains };

struct LoopFit {
  Smoothing smoothing = Smoothing::lag;
  double rows = 0;  // that the filter's time spans
  Vector gains;
  double error = kInfinity;  // the median
};

class LoopRegression {
 public:
  /// Takes the unbroken run of rows in which the input moves most.
  explicit LoopRegression(const Log& log) : log_(log) {
    std::vector<std::size_t> ends = log.gaps;
    ends.push_back(log.rows());
    double most = -1;
    for (std::size_t first = 0; const std::size_t gap : ends) {
      for (std::size_t end = 0; first < gap; first = end) {
        end = std::min(gap, first + kLoopRows);
        double moved = 0;
        for (std::size_t k = first + 1; k < end; ++k)
          moved += std::abs(log.input[k] - log.input[k - 1]);
        if (moved <= most) continue;
        most = moved;
        first_ = static_cast<int>(first);
        end_ = static_cast<int>(end);
      }
    }
  }

  /// The best filter of this kind, for the first `gains` of Gain.
  LoopFit search(Smoothing smoothing, int gains) const {
    constexpr double kGridRatio = 2;
    constexpr double kFinestRatio = 1.002;
    LoopFit best = solve(smoothing, 0, gains);
    const auto attempt = [&](double rows) {
      LoopFit other = solve(smoothing, rows, gains);
      if (other.error < best.error) best = std::move(other);
    };
    if (log_.angle.empty()) return best;
    if (smoothing == Smoothing::average) {  // Only the very length matches the noise.
      for (int rows = 2; rows <= kLongestAverage; ++rows) attempt(rows);
      return best;
    }
    for (int i = -1; std::pow(kGridRatio, i) <= kLongestFilter; ++i)
      attempt(std::pow(kGridRatio, i));
    double ratio = kGridRatio;
    while (best.rows > 0 && (ratio = std::sqrt(ratio)) > kFinestRatio) {
      const double centre = best.rows;
      attempt(centre * ratio);
      if (best.rows == centre) attempt(centre / ratio);
    }
    return best;
  }

  LoopFit solve(Smoothing smoothing, double rows, int gains) const {
    constexpr int kReweightings = 6;
    const Vector table = regressors(speeds(smoothing, rows), gains);
    const int width = gains + 1;
    LoopFit fit{smoothing, rows, Vector(gains)};
    if (count(table) < LeastSquares::kParts * width) return fit;
    Vector errors(table.size() / width);
    for (int round = 0;; ++round) {
      for (int k = 0; k < count(errors); ++k) {
        const double* row = &table[k * width];
        errors[k] = std::abs(std::inner_product(row, row + gains, fit.gains.begin(), row[gains]));
      }
      Vector sizes = errors;
      fit.error = quantile(sizes, 0.5);
      if (round == kReweightings || fit.error == 0 || gains == 0) return fit;
      LeastSquares sums(gains);
      for (int k = 0; k < count(errors); ++k) {
        const double weight =
            identification::robust_weight(errors[k], fit.error / kMedianInDeviations);
        sums.add_row(0, std::span(table).subspan(k * width, width), weight);
      }
      sums.finish();
      fit.gains = sums.solve().step;
    }
  }

  /// The mean tick, and the half-width of an even spread that has the ticks' median departure.
  std::pair<double, double> tick_and_jitter() const {
    const double tick = (log_.time[end_ - 1] - log_.time[first_]) / (end_ - first_ - 1);
    Vector departures;
    for (int k = first_ + 1; k < end_; ++k) departures.push_back(std::abs(dt(k) / tick - 1));
    return {tick, 2 * quantile(departures, 0.5)};
  }

 private:
  double dt(int k) const { return log_.time[k] - log_.time[k - 1]; }

  double mean_speed(int k, int rows) const {
    if (log_.angle.empty()) return log_.speed[k];
    const int from = std::max(first_, k - rows);
    return (log_.angle[k] - log_.angle[from]) / (log_.time[k] - log_.time[from]);
  }

  /// From the row after `first_`.
  Vector speeds(Smoothing smoothing, double rows) const {
    const int span = smoothing == Smoothing::average ? std::max(1, static_cast<int>(rows)) : 1;
    Vector speeds;
    for (int k = first_ + 1; k < end_; ++k) speeds.push_back(mean_speed(k, span));
    const int lags = smoothing == Smoothing::lag             ? 1
                     : smoothing == Smoothing::tracking_loop ? 2
                                                             : 0;
    for (int lag = 0; lag < lags && rows > 0; ++lag) {
      for (int i = 1; i < count(speeds); ++i) {
        const double fade = std::exp(-dt(first_ + 1 + i) / (rows * log_.step));
        speeds[i] += fade * (speeds[i - 1] - speeds[i]);
      }
    }
    return speeds;
  }

  /// A row of the gains' factors and -du, for each tick in which the output changes.
  Vector regressors(const Vector& speeds, int gains) const {
    const auto error = [&](int k) { return log_.set_point[k] - speeds[k - first_ - 1]; };
    Vector table;
    double behind = 0;  // the position's error, but for a constant
    for (int k = first_ + 3; k < end_; ++k) {
      const double lost = (log_.set_point[k] - mean_speed(k, 1)) * dt(k);
      behind += lost;
      const double du = log_.input[k] - log_.input[k - 1];
      if (du == 0) continue;
      const double de = error(k) - error(k - 1);
      const std::array<double, kGains> row{
          de,    error(k) * dt(k),
          lost,  behind * dt(k),
          dt(k), de / dt(k) - (error(k - 1) - error(k - 2)) / dt(k - 1)};
      table.insert(table.end(), row.begin(), row.begin() + gains);
      table.push_back(-du);
    }
    return table;
  }

  const Log& log_;
  int first_ = 0;
  int end_ = 0;
};

}  // namespace

std::optional<MeasuredLoop> measure_loop(const Log& log) {
  const LoopRegression regression(log);
  const double change = regression.solve(Smoothing::lag, 0, 0).error;
  const auto beats = [&](double error, const LoopFit& other) {
    return std::max(error, kExact * change) < kBetter * other.error;
  };
  // A position loop is allowed for in the search, since without it ki would take its part.
  LoopFit best;
  for (const int gains : {kD, kGains}) {
    for (const auto smoothing : {Smoothing::lag, Smoothing::tracking_loop, Smoothing::average}) {
      if (!beats(0, best)) continue;
      LoopFit other = regression.search(smoothing, gains);
      if (beats(other.error, best)) best = std::move(other);
    }
  }
  if (count(best.gains) == kD) {
    LoopFit plain = regression.solve(best.smoothing, best.rows, kPositionP);
    if (!beats(best.error, plain)) best = std::move(plain);
  }
  MeasuredLoop loop;
  loop.explained = 1 - best.error / change;
  if (!(loop.explained >= kLeastExplained)) return {};

  best.gains.resize(kGains);
  const auto [tick, jitter] = regression.tick_and_jitter();
  loop.gains = {1 / tick, best.gains[kP], best.gains[kI], best.gains[kD], 0, jitter};
  loop.gains.position_gain = best.gains[kPositionP] / best.gains[kP];
  const double time = best.rows * log.step;
  if (best.smoothing == Smoothing::lag) loop.filter_time = time;
  if (best.smoothing == Smoothing::average) loop.average_time = best.rows * tick;
  if (best.smoothing == Smoothing::tracking_loop && time > 0) loop.pll_bandwidth = 1 / time;
  return loop;
}

}  // namespace posctl
