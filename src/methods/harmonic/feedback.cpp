#include "methods/harmonic/feedback.hpp"

namespace posctl {

double tick_angle(const Spec& spec, int order, double speed) {
  return order * kTwoPi / spec.period * speed / spec.loop().rate;
}

Feedback harmonic_feedback(const Spec& spec, const std::vector<int>& orders, const Vector& row,
                           double speed) {
  Feedback result = user_feedback(spec);
  const SpeedFilter filter = spec.sensor.filter(1 / spec.loop().rate);
  std::vector<std::pair<Complex, Complex>> resonators;
  for (int i = 0; i < count(orders); ++i) {
    const double* columns = &row[HarmonicController::kColumns * i];
    const Complex gain = Complex(columns[0], columns[1]) * columns[2] / 2.0;
    if (gain == 0.0) continue;
    const Complex pole = std::polar(1.0, tick_angle(spec, orders[i], speed));
    resonators.insert(resonators.end(), {{gain, pole}, {std::conj(gain), std::conj(pole)}});
    result.poles.insert(result.poles.end(), {pole, std::conj(pole)});
  }
  result.at = [=, own = result.at](const Point& point) {
    Complex sum;
    for (const auto& [gain, pole] : resonators) sum += gain * reciprocal(1.0 - pole * point.lambda);
    return Feedback::Value{
        {own(point).num.now + (1.0 - point.lambda) * filter.response(point) * sum, 0}, {1, 0}};
  };
  return result;
}

Feedback HarmonicController::feedback(const Spec& spec, double speed) const {
  // Next to a node at which an order stops learning, its pole is on the unit circle to within
  // rounding. It is then a held value, not a mode.
  Vector row = schedule.at(speed);
  const int node = schedule.interval(speed);
  for (int i = 0; i < count(row); i += HarmonicController::kColumns) {
    const auto size = [&](const Vector& from) { return std::hypot(from[i], from[i + 1]); };
    if (size(row) < 1e-3 * (size(schedule.rows[node]) + size(schedule.rows[node + 1]))) {
      row[i] = row[i + 1] = 0;
    }
  }
  return harmonic_feedback(spec, orders, row, speed);
}

}  // namespace posctl
