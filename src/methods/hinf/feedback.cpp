#include "methods/hinf/law.hpp"

namespace posctl {
namespace {

/// Adds weight (lambda^W - zero^W) / (lambda - zero), the response of a window of W samples.
void add_window(Split& sum, const Point& point, Complex zero, Complex weight, Complex zero_power,
                int window, int memory) {
  const Complex gap = point.lambda - zero;
  const double w = window;
  if (std::norm(gap) * w * w < 1e-6) {
    // The two parts would cancel to nothing but rounding.
    const Complex x = gap / zero;
    sum.now +=
        weight * w * zero_power / zero * (1.0 + (w - 1) * x / 2.0 * (1.0 + (w - 2) * x / 3.0));
    return;
  }
  const Complex fraction = weight * reciprocal(gap);
  sum.now -= fraction * zero_power;
  sum.later += fraction * point.power(window - memory);
}

}  // namespace

Feedback HinfController::feedback(const Spec& spec, double /*speed*/) const {
  const HinfTables& t = tables;
  const int memory = spec.samples_per_period;
  Feedback result;
  result.memory = memory;
  result.degree =
      std::max({count(t.head), count(t.tail), count(t.recursion), memory - t.tail_delay}) +
      2 * count(t.inverse);
  result.poles = poles(t.inverse);
  std::vector<Complex> powers;
  for (const WindowMode& mode : t.modes) {
    result.features.push_back({1.0 / (1.0 + mode.offset), 0.5 / memory});
    powers.push_back(std::pow(1.0 + mode.offset, static_cast<double>(t.window)));
  }
  result.at = [t, memory, powers](const Point& point) {
    Split num{evaluate(t.head, point.lambda),
              evaluate(t.tail, point.lambda) * point.power(t.tail_delay - memory)};
    for (int i = 0; i < count(t.modes); ++i) {
      const Complex zero = 1.0 + t.modes[i].offset;
      const Complex half = t.modes[i].weight / 2.0;
      add_window(num, point, zero, half, powers[i], t.window, memory);
      add_window(num, point, std::conj(zero), std::conj(half), std::conj(powers[i]), t.window,
                 memory);
    }
    const Complex inverse = response(t.inverse, point);
    const Complex den = 1.0 + point.lambda * evaluate(t.recursion, point.lambda);
    return Feedback::Value{{inverse * num.now, inverse * num.later}, {den, -den}};
  };
  return result;
}

}  // namespace posctl
