#include "tuning/expected_ripple.hpp"

#include "drive/steady_ripple.hpp"

namespace posctl {
namespace {

constexpr double kHarmlessShare = 0.25;    // of the declared ripple's energy
constexpr double kPlausibleFactor = 10;    // a guessed amplitude may be this far too low
constexpr double kPlausibleSpan = 0.05;    // this share of the actuator is always plausible
constexpr double kNoiseFactor = 4;         // rounding that repeats is far from its mean spectrum
constexpr double kFloatResolution = 1e-6;  // of the speed, as in posctl_resolution()
constexpr int kNoiseOrders = 16;

/// One order of the ripple, as a sine in the number of the sample.
struct SampledTone {
  LoopSample loop;
  double angle;    ///< rad per sample
  Complex speed;   ///< measured, with a constant input
  Complex memory;  ///< that cancels it
};

LoopSample sample_at(const Loop& loop, double angle) { return {loop, angle, -1e-12}; }

std::vector<SampledTone> sampled_tones(const Drive& drive, const Loop& loop, double speed) {
  const Spec& spec = drive.spec();
  std::vector<SampledTone> tones;
  for (const Harmonic& term : steady_ripple(drive, speed)) {
    const double angle = kTwoPi * term.order / spec.samples_per_period;
    const LoopSample at = sample_at(loop, angle);
    const Complex sensor = loop.plant.averaged() ? (1.0 - at.point.lambda) / Complex(0, angle) : 1;
    const Complex measured = std::polar(term.amplitude, term.phase) * sensor *
                             drive.disturbance_response(angle / drive.step(speed));
    tones.push_back({at, angle, measured, -measured * at.den.now / loop.plant.response(at.point)});
  }
  return tones;
}

/// The RMS that the memory takes on from a white error of the edges, and from a float's rounding.
double memory_noise(const Drive& drive, const Loop& loop, double speed, double angle_rms) {
  const int samples = drive.spec().samples_per_period;
  double sum = 0;
  for (int i = 1; i <= kNoiseOrders; ++i) {
    const int order = std::max(1, samples / 2 * i / kNoiseOrders);
    const LoopSample at = sample_at(loop, kTwoPi * order / samples);
    const double noise = std::norm(angle_rms / drive.step(speed) * (1.0 - at.point.lambda)) +
                         std::pow(speed * std::numeric_limits<float>::epsilon(), 2);
    sum += noise * std::norm((1.0 - at.sensitivity()) * at.den.now) /
           std::max(1e-300, std::norm(loop.plant.response(at.point)));
  }
  return std::sqrt(sum / kNoiseOrders);
}

}  // namespace

double uncompensated_rms(const Drive& drive, const Loop& loop, double speed) {
  double power = 0;
  for (const SampledTone& tone : sampled_tones(drive, loop, speed)) {
    const Complex sensitivity = tone.loop.den.now * reciprocal(tone.loop.characteristic.now);
    power += std::norm(tone.speed) * std::min(1.0, std::norm(sensitivity)) / 2;
  }
  return std::sqrt(power);
}

Vector cancelling_memory(const Drive& drive, const Loop& loop, double speed) {
  Vector memory(drive.spec().samples_per_period);
  for (const SampledTone& tone : sampled_tones(drive, loop, speed)) {
    for (int k = 0; k < count(memory); ++k)
      memory[k] += (tone.memory * std::polar(1.0, tone.angle * k)).imag();
  }
  return memory;
}

double cancelling_rms(const Drive& drive, const Loop& loop, double speed) {
  double power = 0;
  for (const SampledTone& tone : sampled_tones(drive, loop, speed))
    power += std::norm(tone.memory) / 2;
  return std::sqrt(power);
}

GuardLimits guard_limits(const Drive& drive, const Loop& loop, double speed, double edge_rms) {
  const Spec& spec = drive.spec();
  const double tick_angle = spec.sensor.rounding(speed).angle;
  const double resolution = kFloatResolution * speed + tick_angle / drive.step(speed);
  const double harmless =
      kHarmlessShare * std::pow(uncompensated_rms(drive, loop, speed), 2) + resolution * resolution;

  const double needed = cancelling_rms(drive, loop, speed);
  const double span = spec.input_limits().max - spec.input_limits().min;
  const double noise =
      memory_noise(drive, loop, speed, std::hypot(edge_rms, tick_angle / std::sqrt(12)));
  const double plausible =
      std::max(kPlausibleFactor * needed, std::isfinite(span) ? kPlausibleSpan * span : 0) +
      kNoiseFactor * noise;
  return {spec.samples_per_period * harmless,
          needed > 0 && plausible < kNoGuard.plausible_rms ? plausible : kNoGuard.plausible_rms};
}

}  // namespace posctl
