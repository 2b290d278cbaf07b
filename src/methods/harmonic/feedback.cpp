#include "methods/harmonic/feedback.hpp"

#include "lti/factor.hpp"

namespace posctl {
namespace {

/// y += share (x - y)
Complex low_pass(double share, const Point& point) {
  return share * reciprocal(1.0 - (1 - share) * point.lambda);
}

}  // namespace

double tick_angle(const Spec& spec, double order, double speed) {
  return order * kTwoPi / spec.period * speed / spec.loop().rate;
}

ResidualFilter::ResidualFilter(const Spec& spec, const ResidualModel& model, double bandwidth,
                               double speed)
    : model_(model),
      tick_(1 / spec.loop().rate),
      stage_share_(bandwidth * tick_),
      load_share_(std::min(model.load_rate * speed * tick_ / spec.period, 1.0)) {}

Complex ResidualFilter::response(const Point& point, Complex loop) const {
  const Complex lambda = point.lambda;
  const Complex stage = low_pass(stage_share_, point);
  const Complex torque = model_.inertia * (1.0 - lambda) / tick_ +
                         model_.damping * (1.0 + lambda) / 2.0 +
                         low_pass(model_.lag_share, point) * lambda * loop;
  return stage * stage * (1.0 - lambda) * reciprocal(1.0 - (1 - load_share_) * lambda) * torque;
}

std::vector<Complex> ResidualFilter::poles() const {
  return {1 - stage_share_, 1 - stage_share_, 1 - load_share_, 1 - model_.lag_share};
}

Feedback harmonic_feedback(const Spec& spec, const HarmonicController& law, const HarmonicRow& row,
                           double speed) {
  Feedback result = user_feedback(spec);
  const ResidualFilter residual(spec, law.residual, row.bandwidth, speed);
  const double travel = speed / (spec.period * spec.loop().rate);  // periods in a tick
  const double ticks_ahead = residual.lag() + law.lead_time * spec.loop().rate;
  std::vector<std::pair<Complex, Complex>> resonators;
  for (int i = 0; i < count(law.orders); ++i) {
    const OrderTuning& order = row.orders[i];
    const double angle = tick_angle(spec, law.orders[i], speed);
    const Complex gain =
        order.rate * travel * order.inverse * order.play * std::polar(1.0, angle * ticks_ahead);
    if (gain == 0.0) continue;
    const Complex pole = std::polar(1.0, angle);
    resonators.insert(resonators.end(), {{gain, pole}, {std::conj(gain), std::conj(pole)}});
    result.poles.insert(result.poles.end(), {pole, std::conj(pole)});
  }
  if (resonators.empty()) return result;
  for (const Complex pole : residual.poles()) result.poles.push_back(pole);
  result.at = [=, users = result.at](const Point& point) {
    Complex sum;
    for (const auto& [gain, pole] : resonators) sum += gain * reciprocal(1.0 - pole * point.lambda);
    const Complex loop = users(point).num.now;
    return Feedback::Value{{loop - sum * residual.response(point, loop), 0}, {1, 0}};
  };
  return result;
}

Feedback HarmonicController::feedback(const Spec& spec, double speed) const {
  // Next to a node at which an order stops learning, its pole is on the unit circle to within
  // rounding. It is then a held value, not a mode. So is every order below the least speed.
  HarmonicRow row = HarmonicRow::from(schedule.at(speed));
  for (OrderTuning& order : row.orders) {
    if ((order.rate < kLeastRate / 10 && !rates_given) || order.rate < 1e-6 ||
        speed < least_speed())
      order.rate = 0;
  }
  return harmonic_feedback(spec, *this, row, speed);
}

Complex cancelling_input(const Drive& drive, double frequency) {
  const double half_angle = std::min(frequency / drive.spec().loop().rate, kPi) / 2;
  return -drive.disturbance_response(frequency) / response(drive.model(), {0, frequency}) *
         (half_angle / std::sin(half_angle));
}

}  // namespace posctl
