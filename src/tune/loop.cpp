#include "tune/loop.hpp"

#include <algorithm>

#include "tune/bytes.hpp"

namespace posctl::tune {
namespace {

constexpr double kSpeedShare = 0.7;  ///< of the limit; the rest is for ripple and overshoot
/// The shares of the input for holding the speed, and for changing it.
constexpr double kCruiseShare = 0.7;
constexpr double kRampShare = 0.3;
constexpr double kLongestRamp = 1.5;  ///< s; a heavy load gets a lower top speed

constexpr double kGainStep = 1.05;
constexpr double kFrequencyStep = 1.01;  ///< resolves a resonance with a damping ratio of 0.01
constexpr double kSoftest = 0.5;         ///< rad/s of crossover
/// The PI's zero, as a share of the crossover: a rigid shaft is then damped by 0.87.
constexpr double kZeroShare = 1.0 / 3;
constexpr double kHighestZero = 240;  ///< 1/s: what a plan can hold
/// The shares of the input that the RMS of the sensor's noise may take, and the peak of its error.
constexpr double kNoiseShare = 0.04;
constexpr double kErrorShare = 0.3;
constexpr double kUsualSpeedError = 0.03;  ///< of a magnetic sensor that is 1 degree off

Complex value_at(const Vector& descending, Complex s) {
  Complex sum = 0;
  for (const double coefficient : descending) sum = sum * s + coefficient;
  return sum;
}

Gains stiffest_with(int filter_number, const Shaft& shaft, const Setup& setup, double peak) {
  const double filter = filter_time(filter_number);
  const double delay = shaft.delay + setup.row_time() / 2;
  std::vector<std::pair<Complex, Complex>> responses;  // s, and the loop there without the PI
  for (double w = kSoftest / 10; w < kPi / setup.row_time(); w *= kFrequencyStep) {
    const Complex s(0, w);
    responses.emplace_back(s, value_at(shaft.model.num, s) / value_at(shaft.model.den, s) *
                                  std::exp(-s * delay) / (1.0 + s * filter));
  }
  const auto with = [&](double kp) {
    const double zero = std::max(kZeroShare * kp * shaft.acceleration, shaft.damping);
    return Gains{kp, kp * std::min(zero, kHighestZero), filter_number};
  };
  const auto robust = [&](const Gains& gains) {
    return std::ranges::all_of(responses, [&](const auto& at) {
      return std::norm(1.0 + (gains.kp + gains.ki / at.first) * at.second) * peak * peak >= 1;
    });
  };
  const double most =
      setup.headroom() * std::min(kNoiseShare * filter / setup.noise,
                                  kErrorShare / kUsualSpeedError / top_speed(shaft, setup));
  double kp = std::min(most, kSoftest / shaft.acceleration);
  while (kp * kGainStep < most && robust(with(kp * kGainStep))) kp *= kGainStep;
  return with(kp);
}

double free_input(const Shaft& shaft, const Setup& setup) {
  return std::max(setup.headroom() - shaft.friction, setup.headroom() / 10);
}

}  // namespace

double fastest_ramp(const Shaft& shaft, const Setup& setup) {
  return kRampShare * free_input(shaft, setup) * shaft.acceleration;
}

double top_speed(const Shaft& shaft, const Setup& setup) {
  const double reached =
      std::min(kSpeedShare * setup.max_speed, kLongestRamp * fastest_ramp(shaft, setup));
  if (shaft.damping == 0) return reached;
  return std::min(reached,
                  kCruiseShare * free_input(shaft, setup) * shaft.acceleration / shaft.damping);
}

Gains loop_gains(const Shaft& shaft, const Setup& setup, double peak) {
  Gains best;
  for (int filter = setup.filter; filter >= 0; --filter) {
    const Gains gains = stiffest_with(filter, shaft, setup, peak);
    if (gains.kp > best.kp) best = gains;
  }
  return best;
}

}  // namespace posctl::tune
