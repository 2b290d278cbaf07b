#include "analysis/loop.hpp"

namespace posctl {

Complex pi_response(double kp, double ki, const Point& point) {
  return ki == 0 ? kp : kp + ki * reciprocal(1.0 - point.lambda);
}

Feedback user_feedback(const Spec& spec) {
  const SpeedLoop loop = spec.loop();
  const double tick = 1 / loop.rate;
  const SpeedFilter filter = spec.sensor.filter(tick);
  Feedback result = pi_feedback(loop.kp, loop.ki * tick);
  result.at = [=](const Point& point) {
    const Complex change = 1.0 - point.lambda;
    Complex error = filter.response(point);
    if (loop.position_gain != 0) error += loop.position_gain * tick * reciprocal(change);
    const Complex pid = pi_response(loop.kp, loop.ki * tick, point) + loop.kd / tick * change;
    return Feedback::Value{{pid * error, 0}, {1, 0}};
  };
  result.degree = filter.average_steps / 2;
  result.poles.insert(result.poles.end(), filter.poles.begin(), filter.poles.end());
  if (loop.position_gain != 0) result.poles.emplace_back(1);
  return result;
}

Feedback pi_feedback(double kp, double ki) {
  Feedback result;
  result.at = [=](const Point& point) {
    return Feedback::Value{{pi_response(kp, ki, point), 0}, {1, 0}};
  };
  if (ki != 0) result.poles = {1};
  return result;
}

Feedback without_memory(Feedback full) {
  full.at = [at = full.at](const Point& point) {
    const Feedback::Value value = at(point);
    return Feedback::Value{{value.num.now, 0}, {value.den.now, 0}};
  };
  full.memory = 0;
  return full;
}

Loop close_loop(const Drive& drive, const LinearLaw& law, double speed,
                const Deviation& deviation) {
  return {drive.sampled(speed, deviation), law.feedback(drive.spec(), speed),
          drive.spec().period / (speed * drive.step(speed))};
}

LoopSample::LoopSample(const Loop& loop, double angle, double log_radius)
    : point(angle, log_radius), turn(point.power(loop.feedback.memory)) {
  const Feedback::Value value = loop.feedback.at(point);
  const Complex plant = loop.plant.response(point);
  den = value.den;
  characteristic = {den.now + plant * value.num.now, den.later + plant * value.num.later};
}

Vector loop_angles(const Loop& loop, double log_radius, std::vector<Feature> more) {
  more.insert(more.end(), loop.feedback.features.begin(), loop.feedback.features.end());
  for (const auto* poles : {&loop.plant.poles(), &loop.feedback.poles}) {
    for (const Complex pole : *poles) more.push_back({pole});
  }
  const int degree = loop.feedback.degree + loop.plant.delay() + count(loop.plant.poles());
  return graded_angles(more, kPi / (2 * degree + 8), 0.4, log_radius);
}

Arc::Arc(Complex first, Complex middle, Complex last) {
  const Complex chord = last - first;
  const double squared_length = std::norm(chord);
  const double along =
      squared_length > 0 ? std::clamp(-(first * std::conj(chord)).real() / squared_length, 0.0, 1.0)
                         : 0;
  const double sag = std::sqrt(std::norm(middle - (first + last) / 2.0));
  // The second term covers an S-shaped arc, whose middle lies on the chord.
  bend = 2 * sag + std::min(0.02 * std::sqrt(squared_length),
                            squared_length / std::sqrt(1e-300 + std::norm(middle)));
  nearest = std::sqrt(std::norm(first + along * chord)) - bend;
  farthest = std::sqrt(std::max(std::norm(first), std::norm(last))) + bend;
}

}  // namespace posctl
