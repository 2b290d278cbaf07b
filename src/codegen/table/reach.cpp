#include "codegen/table/reach.hpp"

#include "analysis/loop.hpp"
#include "lti/factor.hpp"

namespace posctl {
namespace {

constexpr Range kScannedSpeeds{1e-3, 1e5};  // rad/s
constexpr double kScanRatio = 1.01;

/// The gain of holding a sinusoid while its phase advances by this much.
double hold_gain(double phase) { return phase == 0 ? 1 : std::sin(phase / 2) / (phase / 2); }

}  // namespace

double table_reach(const Drive& drive, const PlayedRipple& ripple, double reduction_db) {
  const Spec& spec = drive.spec();
  const double tick = spec.speed_loop ? 1 / spec.loop().rate : 0;
  const double delay = spec.plant.delay + spec.uncertainty.delay + tick / 2;
  const double input_per_load = drive.input_per_load();
  std::optional<Loop> loop;
  if (spec.speed_loop) loop = Loop{drive.sampled(spec.speed), user_feedback(spec)};

  const auto sensitivity = [&](double frequency) {
    return loop ? LoopSample(*loop, frequency * tick, 0).sensitivity() : 1.0;
  };
  const auto power = [&](const Harmonic& term, double frequency) {
    return std::norm(term.amplitude * drive.disturbance_response(frequency) *
                     sensitivity(frequency));
  };
  const auto from_table = [&](double frequency) {
    return input_per_load * response(drive.model(), {0, frequency}) * hold_gain(frequency * tick);
  };
  const auto alias_power = [&](const Harmonic& term, double frequency) {
    if (!loop) return 0.0;
    const double alias =
        frequency - std::max(1.0, std::round(frequency * tick / kTwoPi)) * kTwoPi / tick;
    return std::norm(term.amplitude * from_table(alias) * sensitivity(alias));
  };
  const auto share_left = [&](double speed) {
    double before = 0;
    double after = 0;
    for (const Harmonic& term : ripple.held) {
      const double per_radian = term.order * kTwoPi / spec.period;
      const double frequency = per_radian * speed;
      const Complex played = from_table(frequency) / drive.disturbance_response(frequency) *
                             std::polar(1.0, -frequency * delay) *
                             hold_gain(per_radian * ripple.count_angle);
      const double own = power(term, frequency);
      before += own;
      after += own * (std::norm(1.0 - played) + std::norm(ripple.relative_error)) +
               alias_power(term, frequency);
    }
    for (const Harmonic& term : ripple.left_out) {
      const double own = power(term, term.order * kTwoPi / spec.period * speed);
      before += own;
      after += own;
    }
    return after / before;
  };

  double reached = 0;
  for (int step = 0; reached < kScannedSpeeds.max; ++step) {
    const double speed = kScannedSpeeds.min * std::pow(kScanRatio, step);
    if (!(share_left(speed) < std::pow(10, -reduction_db / 10))) return reached;
    reached = speed;
  }
  return kInfinity;
}

}  // namespace posctl
