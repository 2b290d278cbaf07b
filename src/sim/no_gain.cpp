#include "sim/no_gain.hpp"

#include "core/text.hpp"
#include "drive/steady_ripple.hpp"

namespace posctl {
namespace {

/// As much as the checks allow a harmless run to lose.
constexpr double kLeastGainDb = 1;
/// With fewer, one sample of delay turns the order by over 45 degrees.
constexpr double kFewSamplesPerCycle = 8;

bool gains_nothing(const Comparison& result) {
  const std::optional<SteadyFigures>& steady = result.position().steady;
  if (!steady || !result.passed()) return false;
  return steady->reduction_vs_feedback_db.value_or(steady->reduction_db.value_or(kInfinity)) <
         kLeastGainDb;
}

/// Blames the sampling, if that is too slow for the order that moves the speed most.
std::string cause_of_no_gain(const Drive& drive, double speed) {
  const Spec& spec = drive.spec();
  const std::vector<Harmonic> terms = steady_ripple(drive, speed);
  const auto hertz = [&](const Harmonic& term) { return term.order * speed / spec.period; };
  const auto largest = std::ranges::max_element(terms, {}, [&](const Harmonic& term) {
    return term.amplitude * std::abs(drive.disturbance_response(kTwoPi * hertz(term)));
  });
  if (largest == terms.end()) return "";
  const double samples = 1 / (hertz(*largest) * drive.step(speed));
  if (samples >= kFewSamplesPerCycle) return "";
  return fmt::format(" At {} its largest order, {}, gets {} samples a cycle: raise {}.", rpm(speed),
                     figure(largest->order), figure(samples, 2),
                     spec.speed_loop ? "speed_loop.rate" : "samples_per_period");
}

}  // namespace

std::optional<std::string> no_gain_warning(const Drive& drive,
                                           const std::vector<Comparison>& results) {
  Vector speeds;
  for (const Comparison& result : results) {
    if (gains_nothing(result)) speeds.push_back(std::abs(result.speed));
  }
  if (speeds.empty()) return std::nullopt;
  const auto [slowest, fastest] = std::ranges::minmax(speeds);
  const std::string where =
      count(speeds) == 1
          ? rpm(slowest)
          : fmt::format("{} of the speeds from {}", count(speeds), rpm({slowest, fastest}));
  return fmt::format("it passes at {}, but removes under {} dB of the ripple there.{}", where,
                     kLeastGainDb, cause_of_no_gain(drive, fastest));
}

}  // namespace posctl
