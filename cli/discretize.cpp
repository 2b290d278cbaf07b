#include "core/limits.hpp"
#include "lti/factored_plant.hpp"
#include "model_text.hpp"
#include "output/results.hpp"
#include "terminal.hpp"

namespace posctl::cli {
namespace {

std::string polynomial_text(const WidePoly& p) {
  std::string text;
  const Vector terms = narrow(p);
  for (int power = 0; power < count(terms); ++power) {
    const double c = terms[power];
    if (c == 0) continue;
    text += text.empty() ? figure(c, 6) : (c < 0 ? " - " : " + ") + figure(std::abs(c), 6);
    if (power > 0) text += power == 1 ? " λ" : fmt::format(" λ^{}", power);
  }
  return text;
}

std::string show_discretized(const Drive& drive, double speed, bool json) {
  const double step = drive.step(speed);
  if (drive.spec().plant.delay > 100 * limits::kDelaySamples * step) {
    throw input_error(
        "plant.delay",
        fmt::format("is {} samples at {}", figure(drive.spec().plant.delay / step), rpm(speed)),
        "Check its unit, and the speed's.");
  }
  Sampling sampling = drive.sampling(speed);
  sampling.filter = drive.spec().sensor.filter(step);
  const FactoredPlant plant(pulse_transfer(drive.model(), sampling));
  if (sampling.filter.average_steps > 1) print_warning("the sensor's moving average is left out.");
  if (!polynomials_hold(plant.whole)) {
    print_warning(
        "for this plant N and D lose accuracy when rounded to double, so their roots are not its "
        "own. Use the zeros, poles and gain.");
  }
  const PulseTransfer& whole = plant.whole;
  if (json) return discretize_json(drive, speed, whole);
  return fmt::format(
      "{} at {}, sampled every {} rad ({}):\n\n  P = N / D,   λ = 1/z\n\n{}", title(drive.spec()),
      rpm(speed), figure(step * speed, 6), seconds(step),
      fact_lines({{"N", polynomial_text(whole.numerator())},
                  {"D", polynomial_text(whole.denominator())},
                  {"delay", fmt::format("{} sample{}", whole.delay, whole.delay == 1 ? "" : "s")},
                  {"poles in z", roots_text(whole.poles)},
                  {"zeros in z", roots_text(whole.zeros)},
                  {"poles in lambda", roots_text(reciprocals(whole.poles))},
                  {"zeros that stay",
                   roots_text(plant.bad_zeros) + " (in z; they cannot be cancelled)"}}));
}

}  // namespace

Command discretize_command() {
  return model_command("discretize", "Show the pulse transfer function", show_discretized);
}

}  // namespace posctl::cli
