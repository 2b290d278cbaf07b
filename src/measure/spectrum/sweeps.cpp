#include "measure/spectrum/sweeps.hpp"

#include <algorithm>
#include <cmath>

#include "core/text.hpp"
#include "measure/orders/noise.hpp"

namespace posctl::orders {
namespace {

/// Takes off the parabola that fits best, which is the sweep's own profile. Returns its RMS.
double remove_profile(Vector& speeds) {
  const double n = count(speeds);
  double variance = 0;
  for (int degree = 0; degree <= 2; ++degree) {
    const auto basis = [&](int cell) {  // Gram's polynomials, which are orthogonal on the cells
      const double x = cell - (n - 1) / 2;
      return degree == 0 ? 1 : degree == 1 ? x : x * x - (n * n - 1) / 12;
    };
    double product = 0, norm = 0;
    for (int cell = 0; cell < n; ++cell) {
      product += speeds[cell] * basis(cell);
      norm += basis(cell) * basis(cell);
    }
    for (int cell = 0; cell < n; ++cell) speeds[cell] -= product / norm * basis(cell);
    if (degree > 0) variance += product * product / norm / n;
  }
  return std::sqrt(variance);
}

/// Term k is sqrt(2) cos(pi k (cell + 1/2) / cells), so that a coefficient is an RMS.
class Cosines {
 public:
  explicit Cosines(int cells) : table_(4 * static_cast<std::size_t>(cells)) {
    for (int i = 0; i < count(table_); ++i)
      table_[i] = std::numbers::sqrt2 * std::cos(kTwoPi * i / count(table_));
  }
  double operator()(int term, int cell) const {
    return table_[term * (2 * cell + 1) % count(table_)];
  }
  double coefficient(int term, const Vector& values) const {
    double sum = 0;
    for (int cell = 0; cell < count(values); ++cell) sum += values[cell] * (*this)(term, cell);
    return sum / count(values);
  }

 private:
  Vector table_;
};

/// The variance of white noise on the angle, rad^2, that would give the upper half of the terms
/// their scatter.
double noise_of_angle(const std::vector<SweepTerm>& terms, double speed) {
  double sum = 0;
  const int first = count(terms) / 2;
  for (int i = first; i < count(terms); ++i)
    sum += terms[i].scatter / std::pow(terms[i].order * speed, 2);
  return sum / (count(terms) - first) * count(terms);
}

/// Sets each term's noise from the scatter about it, and whether it stands clear.
void judge_terms(std::vector<SweepTerm>& terms, int passes) {
  constexpr int kSamples = 16;  // degrees of freedom that are pooled on each side
  const int reach = kSamples / (passes - 1) + 1;
  for (int i = 0; i < count(terms); ++i) {
    const int first = std::max(0, i - reach), end = std::min(count(terms), i + reach + 1);
    double sum = 0;
    for (int other = first; other < end; ++other) sum += terms[other].scatter;
    terms[i].noise = sum / (end - first) / passes;
    // A real coefficient passes a level less often than a complex one of twice its power.
    const Noise noise{2 * terms[i].noise, (end - first) * (passes - 1) / 2.0};
    terms[i].clear =
        std::abs(terms[i].mean) > noise.threshold(kFalseAlarm / count(terms)) + terms[i].artefact;
  }
}

}  // namespace

SpeedSpectrum analyse_sweeps(const PassGroup& group, bool differenced,
                             std::vector<std::string>& warnings) {
  const int passes = count(group.passes);
  const int cells = count(group.passes[0].speeds);
  const double span = group.angles.max - group.angles.min;
  const Cosines cosines(cells);
  SpeedSpectrum result;
  Sweeps& sweeps = result.sweeps.emplace(Sweeps{group.angles, {}, 0});
  std::vector<SweepTerm>& terms = sweeps.terms;
  for (int term = 1; term < cells; ++term) terms.push_back({kPi * term / span});

  double profile = 0;
  double seen = 0;
  for (const Pass& pass : group.passes) {
    result.stretches.push_back(pass.time);
    result.duration += pass.time.max - pass.time.min;
    Vector speeds = pass.speeds;
    profile += remove_profile(speeds) / passes;
    ++seen;
    for (int term = 1; term < cells; ++term) {
      SweepTerm& one = terms[term - 1];
      const double half_cell = kPi * term / cells / 2;  // a cell's mean keeps sinc of this
      const double value = cosines.coefficient(term, speeds) * half_cell / std::sin(half_cell);
      const double step = value - one.mean;  // Welford's update
      one.mean += step / seen;
      one.scatter += step * (value - one.mean) / (passes - 1);
    }
  }

  // Rounding that is not seen to differ between passes may be the same in each, at any order.
  const double of_angle = differenced ? noise_of_angle(terms, group.speed) : 0;
  const double unseen =
      differenced ? std::sqrt(std::max(0.0, group.quantum * group.quantum / 12 - of_angle)) : 0;
  for (SweepTerm& term : terms) term.artefact = unseen * term.order * std::abs(group.speed);
  judge_terms(terms, passes);

  double scatter = 0, of_sensor = 0;
  for (const SweepTerm& term : terms) {
    if (term.clear) sweeps.finest_order = term.order;
    scatter += term.scatter;
    of_sensor += of_angle / count(terms) * std::pow(term.order * group.speed, 2);
  }
  result.waveform.resize(cells);
  for (int term = 1; term < cells && terms[term - 1].order <= sweeps.finest_order; ++term) {
    for (int cell = 0; cell < cells; ++cell)
      result.waveform[cell] += terms[term - 1].mean * cosines(term, cell);
  }
  // As for a steady stretch, the scatter is ripple only where it is clearly beyond that noise.
  const double margin = noise_margin(cells * (passes - 1) / 4.0);
  const double unexplained = std::max(0.0, scatter - margin * of_sensor);
  const double repeating = std::pow(repeating_ripple(sweeps, sweeps.finest_order).value, 2);
  result.mean_speed = group.speed;
  result.turns = passes * span / kTwoPi;
  result.highest_order = std::max(1, static_cast<int>(std::ceil(terms.back().order)));
  result.resolution = kTwoPi / span;
  result.deviation = std::sqrt(repeating + unexplained);
  result.sensor_noise = std::sqrt(scatter - unexplained);
  result.repeating_share = repeating > 0 ? repeating / (repeating + unexplained) : 0;

  // A sine of the time, which a parabola fits to 0.4 % of the speed, varies by 11 %.
  constexpr double kHeldProfile = 0.08;
  if (profile > kHeldProfile * std::abs(group.speed) && profile > result.deviation) {
    warnings.push_back(fmt::format(
        "At {}, the speed varies by {:.0f} % along a sweep. A parabola is taken off for that, and "
        "what it misses counts as ripple. Sweep at a constant speed.",
        rpm(group.speed), 100 * profile / std::abs(group.speed)));
  }
  return result;
}

/// The square of a mean m with the noise v is m^2 + v on average, and its variance is
/// 4 m^2 v + 2 v^2.
Measurement repeating_ripple(const Sweeps& sweeps, double top_order) {
  constexpr double kDeviations = 2;  // 95 %
  double power = 0, variance = 0, artefact = 0;
  for (const SweepTerm& term : sweeps.terms) {
    if (term.order > top_order) break;
    const double own = term.mean * term.mean - term.noise;
    power += own;
    variance += (4 * std::max(0.0, own) + 2 * term.noise) * term.noise;
    artefact = term.artefact;
  }
  power = std::max(0.0, power);
  const double error = kDeviations * std::sqrt(variance);
  return {std::sqrt(power), std::max(0.0, std::sqrt(std::max(0.0, power - error)) - artefact),
          std::sqrt(power + error) + artefact};
}

double variance_at_most(const Sweeps& sweeps, double top_order) {
  double variance = std::pow(repeating_ripple(sweeps, top_order).most, 2);
  for (const SweepTerm& term : sweeps.terms) variance += term.order <= top_order ? term.scatter : 0;
  return variance;
}

}  // namespace posctl::orders
