#include "sim/angle_error.hpp"

#include "core/random.hpp"

namespace posctl {

namespace {

constexpr std::uint64_t kFirstSensorStream = 16;  // the noise and the jitter have those below

std::vector<Harmonic> drawn_terms(const Spec& spec, Random& random) {
  constexpr int kPointsPerCycle = 32;  // finds the peak to 0.5 %
  const Vector orders = spec.error_orders();
  std::vector<Harmonic> terms;
  for (const double order : orders)
    terms.push_back({order, random.uniform(), random.uniform(0, kTwoPi)});
  const double span = spec.period / std::min(1.0, std::ranges::min(orders));
  const int points = static_cast<int>(
      std::min(kPointsPerCycle * std::ranges::max(orders) * span / spec.period, 1e6));
  double peak = 0;
  for (int i = 0; i < points; ++i)
    peak = std::max(peak, std::abs(waveform(terms, spec.period, span * i / points)));
  for (Harmonic& term : terms) term.amplitude *= spec.sensor.error.accuracy / peak;
  return terms;
}

}  // namespace

AngleError::AngleError(const Spec& truth, const Scenario& scenario)
    : period_(truth.period), edges_(truth.samples_per_period) {
  const SensorError& error = truth.sensor.error;
  Random random(scenario.seed, kFirstSensorStream + scenario.unit);
  if (truth.has_encoder()) {
    terms_ = error.measured() || error.accuracy == 0 ? error.harmonics : drawn_terms(truth, random);
  } else if (error.declared()) {
    offsets_ = edge_offsets(error, period_, edges_);
    if (!error.measured()) {
      for (double& offset : offsets_) offset = random.uniform(-error.accuracy, error.accuracy);
    }
    const double first = offsets_.front();
    for (double& offset : offsets_) offset -= first;
  }
  if (scenario.eccentricity != 0) {
    terms_.push_back({period_ / kTwoPi, scenario.eccentricity, scenario.eccentricity_phase});
    zero_ = scenario.eccentricity * std::sin(scenario.eccentricity_phase);
  }
}

double AngleError::at(double angle) const {
  double error = waveform(terms_, period_, angle) - zero_;
  if (offsets_.empty()) return error;
  const double place = (angle / period_ - std::floor(angle / period_)) * edges_;
  const int edge = static_cast<int>(place);
  return error - std::lerp(offsets_[edge % edges_], offsets_[(edge + 1) % edges_], place - edge);
}

Shaft AngleError::misread(const Shaft& shaft) const {
  const double angle = static_cast<double>(shaft.periods) * period_ + shaft.angle;
  double slope = 1;
  for (const Harmonic& term : terms_) {
    const double wavenumber = term.order * kTwoPi / period_;
    slope += term.amplitude * wavenumber * std::cos(wavenumber * angle + term.phase);
  }
  return {shaft.time, shaft.periods, shaft.angle + at(angle), shaft.speed * slope};
}

double AngleError::edge_angle(std::int64_t periods, int edge) const {
  double angle = period_ * (static_cast<double>(edge) / edges_);
  if (!offsets_.empty()) angle += offsets_[place_in_period(edge, edges_)];
  if (terms_.empty()) return angle;
  const double origin = static_cast<double>(periods) * period_;
  angle = true_angle(terms_, period_, origin + angle + zero_) - origin;
  return std::abs(angle - period_) < 1e-9 * period_ ? period_ : angle;
}

}  // namespace posctl
