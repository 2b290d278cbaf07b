#include "sim/angle_error.hpp"

namespace posctl {

AngleError::AngleError(const Spec& spec, const Scenario& scenario)
    : period_(spec.period),
      edges_(spec.samples_per_period),
      size_(scenario.eccentricity),
      phase_(scenario.eccentricity_phase) {}

Shaft AngleError::seen(Shaft shaft) const {
  if (size_ == 0) return shaft;
  const double angle = static_cast<double>(shaft.periods) * period_ + shaft.angle;
  shaft.angle += size_ * (std::sin(angle + phase_) - std::sin(phase_));
  shaft.speed *= 1 + size_ * std::cos(angle + phase_);
  return shaft;
}

double AngleError::edge_angle(std::int64_t periods, int edge) const {
  const double nominal = period_ * (static_cast<double>(edge) / edges_);
  if (size_ == 0) return nominal;
  const double origin = static_cast<double>(periods) * period_ + phase_;
  double angle = nominal;
  for (int i = 0; i < 4; ++i) {
    angle -= (angle + size_ * (std::sin(origin + angle) - std::sin(phase_)) - nominal) /
             (1 + size_ * std::cos(origin + angle));
  }
  return std::abs(angle - period_) < 1e-9 * period_ ? period_ : angle;
}

}  // namespace posctl
