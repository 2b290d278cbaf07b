#include "tuning/pi_tuning.hpp"

#include "analysis/peak.hpp"
#include "analysis/stability.hpp"

namespace posctl {
namespace {

/// The sign that ki must have: that of the numerator at lambda = 1.
double integral_sign(const SampledSystem& plant) {
  const Point near_one(0, -1e-9);
  Complex value = plant.response(near_one);
  for (const Complex pole : plant.poles())
    value *= std::polar(1.0, std::arg(1.0 - pole * near_one.lambda));
  return value.real() < 0 ? -1 : 1;
}

struct Responses {
  std::vector<Complex> integrator;
  std::vector<std::vector<Complex>> plants;
};

Responses sample(const std::vector<SampledSystem>& plants, double sign) {
  std::vector<Feature> features{{1, 1e-6}};
  int delay = 0;
  for (const SampledSystem& plant : plants) {
    for (const Complex pole : plant.poles()) features.push_back({pole, 1e-6});
    delay = std::max(delay, plant.delay());
  }
  Responses result{{}, std::vector<std::vector<Complex>>(plants.size())};
  for (const double angle : graded_angles(features, kPi / (24 + 8 * delay), 0.12)) {
    if (angle == 0) continue;
    const Point point(angle, -1e-9);
    result.integrator.push_back(reciprocal(1.0 - point.lambda));
    for (int i = 0; i < count(plants); ++i) {
      result.plants[i].push_back(sign * plants[i].response(point));
    }
  }
  return result;
}

/// The gains g for which |1 + g (ratio + integrator) P| < 1 / limit somewhere. Neighbouring
/// frequencies forbid all that lies between their intervals too.
void add_forbidden(std::vector<Range>& forbidden, const std::vector<Complex>& integrator,
                   const std::vector<Complex>& plant, double ratio, double limit) {
  bool joined = false;
  for (int i = 0; i < count(plant); ++i) {
    const Complex loop = (ratio + integrator[i]) * plant[i];
    const double size = std::norm(loop);
    const double square = loop.real() * loop.real() - size * (1 - 1 / (limit * limit));
    if (loop.real() >= 0 || square <= 0) {
      joined = false;
      continue;
    }
    const Range gains{(-loop.real() - std::sqrt(square)) / size,
                      (-loop.real() + std::sqrt(square)) / size};
    if (!joined) forbidden.push_back(gains);
    Range& open = forbidden.back();
    open = {std::min(open.min, gains.min), std::max(open.max, gains.max)};
    joined = true;
  }
}

std::vector<PiGains> candidates(const Responses& responses, double limit, double corner_limit) {
  std::vector<PiGains> found;
  for (int step = 0; step < 48; ++step) {
    const double ratio = 0.5 * (std::pow(1.3, step) - 1);
    std::vector<Range> forbidden;
    for (int i = 0; i < count(responses.plants); ++i) {
      add_forbidden(forbidden, responses.integrator, responses.plants[i], ratio,
                    i == 0 ? limit : corner_limit);
    }
    std::ranges::sort(forbidden, {}, &Range::min);
    double reached = 0;
    // Beyond the first two gaps the loop has as a rule gone round -1.
    for (int i = 0, gaps = 0; i < count(forbidden) && gaps < 2; ++i) {
      if (forbidden[i].min > reached) {
        found.push_back({ratio * forbidden[i].min, forbidden[i].min});
        ++gaps;
      }
      reached = std::max(reached, forbidden[i].max);
    }
  }
  std::ranges::stable_sort(found, std::greater(), &PiGains::ki);
  return found;
}

}  // namespace

std::optional<PiGains> tune_pi(const std::vector<SampledSystem>& plants, double limit) {
  const double sign = integral_sign(plants[0]);
  const Responses responses = sample(plants, sign);
  for (; limit < 8; limit *= 1.12) {
    const double corner_limit = 1 + 2.2 * (limit - 1);
    for (const PiGains& size : candidates(responses, limit, corner_limit)) {
      const PiGains gains{sign * size.kp, sign * size.ki};
      const Feedback feedback = pi_feedback(gains.kp, gains.ki);
      const auto stable = [&](const SampledSystem& plant) { return is_stable({plant, feedback}); };
      if (std::ranges::all_of(plants, stable) &&
          peak_sensitivity({plants[0], feedback}).value <= 1.03 * limit) {
        return gains;
      }
    }
  }
  return std::nullopt;
}

}  // namespace posctl
