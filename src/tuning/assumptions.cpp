#include "tuning/assumptions.hpp"

#include "core/error.hpp"
#include "core/limits.hpp"
#include "core/text.hpp"

namespace posctl {
namespace {

/// The harmonic, from 0 to L / 2, that a zero of the sampled plant lies on.
std::optional<int> blocked_harmonic(const PulseTransfer& plant, int samples_per_period) {
  for (const Complex zero : plant.zeros) {
    const double harmonic = std::round(std::abs(std::arg(zero)) / kTwoPi * samples_per_period);
    const Complex root = std::polar(1.0, kTwoPi * harmonic / samples_per_period);
    if (std::abs(Complex(zero.real(), std::abs(zero.imag())) - root) * samples_per_period < 1e-6) {
      return static_cast<int>(harmonic);
    }
  }
  return std::nullopt;
}

std::string other_sampling(const Drive& drive) {
  Spec spec = drive.spec();
  for (const int change : {1, -1, 2, 3}) {
    spec.samples_per_period = drive.spec().samples_per_period + change;
    if (spec.samples_per_period < 2 || spec.samples_per_period > limits::kSamplesPerPeriod)
      continue;
    const PulseTransfer plant = pulse_transfer(drive.model(), Drive(spec).sampling(spec.speed));
    if (!blocked_harmonic(plant, spec.samples_per_period)) {
      return fmt::format("Use another samples_per_period, such as {}, or the method \"scheduled\".",
                         spec.samples_per_period);
    }
  }
  return "The zero is the plant's own: change the design speed, or give that mode its damping.";
}

void check_sampled_orders(const Spec& spec, const char* key,
                          const std::vector<Harmonic>& harmonics) {
  for (int i = 0; i < count(harmonics); ++i) {
    if (2 * harmonics[i].order < spec.samples_per_period) continue;
    throw infeasible(
        "order_too_high", fmt::format("disturbance.{}[{}].order", key, i),
        fmt::format(
            "order {} is at or above L/2 = {}, so the samples cannot tell it from a lower one",
            harmonics[i].order, spec.samples_per_period / 2.0),
        fmt::format("Raise samples_per_period to at least {}; {} leaves less ripple between the "
                    "samples.",
                    2 * harmonics[i].order + 1,
                    std::min<double>(8 * harmonics[i].order, limits::kSamplesPerPeriod)));
  }
}

}  // namespace

void check_sampling(const Drive& drive, double speed) {
  const Spec& spec = drive.spec();
  check_sampled_orders(spec, "harmonics", spec.disturbance.harmonics);
  check_sampled_orders(spec, "per_input", spec.disturbance.per_input);
  check_delay(drive, speed);
}

void check_delay(const Drive& drive, double speed) {
  const Spec& spec = drive.spec();
  const double samples = (spec.plant.delay + spec.uncertainty.delay) / drive.step(speed);
  if (samples > limits::kDelaySamples) {
    throw input_error("plant.delay",
                      fmt::format("a dead time of {} is {} samples at {}, and the limit is {}",
                                  seconds(spec.plant.delay + spec.uncertainty.delay),
                                  figure(samples), rpm(speed), limits::kDelaySamples),
                      "Check its unit (a bare number is in seconds), or sample more slowly.");
  }
}

void check_dc_gain(const Drive& drive) {
  const std::vector<Complex>& zeros = drive.model().zeros;
  if (std::ranges::find(zeros, 0.0) == zeros.end()) return;
  throw infeasible("zero_on_harmonic", "plant",
                   "the plant has a zero at s = 0, on harmonic 0: no constant input holds a speed",
                   "Check that the model's output is the speed, not the acceleration or a torque.");
}

void check_sampled_plant(const Drive& drive, const FactoredPlant& plant) {
  const int samples = drive.spec().samples_per_period;
  for (const Complex pole : plant.bad_poles) {
    const auto hides = [&](Complex zero) { return std::abs(zero - pole) < 1e-9 * std::abs(pole); };
    if (std::ranges::none_of(plant.whole.zeros, hides)) continue;
    throw infeasible(
        "pathological_sampling", "samples_per_period",
        fmt::format("with {} samples a period, a mode that does not decay (z = {}) is in "
                    "step with the samples: the sampled plant is not stabilizable",
                    samples, figure(pole)),
        "Change samples_per_period or the design speed a little.");
  }
  if (const std::optional<int> harmonic = blocked_harmonic(plant.whole, samples)) {
    throw infeasible(
        "zero_on_harmonic", "samples_per_period",
        fmt::format(
            "with {} samples a period, the sampled plant has a zero on harmonic {}: no input "
            "can act there, so no repetitive controller is stable",
            samples, *harmonic),
        other_sampling(drive));
  }
}

}  // namespace posctl
