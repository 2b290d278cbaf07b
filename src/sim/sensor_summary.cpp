#include "sim/sensor_summary.hpp"

#include "core/text.hpp"
#include "drive/drive.hpp"
#include "drive/steady_ripple.hpp"

namespace posctl {

namespace {

std::string degrees(double angle) { return figure(angle * 180 / kPi, 2) + " deg"; }

/// The RMS of the measured speed's error, over the speed, for each rad of the accuracy.
double error_per_accuracy(const Spec& spec) {
  // Two neighbouring edges, each uniform within the bound; or a sine of the highest order.
  if (!spec.has_encoder()) return std::sqrt(2.0 / 3) / spec.sample_angle();
  return std::ranges::max(spec.error_orders()) * kTwoPi / spec.period / std::numbers::sqrt2;
}

double ripple_without_control(const Spec& spec) {
  const Drive drive(spec);
  double power = 0;
  for (const Harmonic& term : steady_ripple(drive, spec.speed)) {
    power += std::norm(term.amplitude *
                       drive.disturbance_response(term.order * kTwoPi / spec.period * spec.speed)) /
             2;
  }
  return std::sqrt(power);
}

std::string assumed_perfect(const Spec& spec, const std::vector<Comparison>& comparisons) {
  double least = kInfinity;  // ripple over speed
  for (const Comparison& one : comparisons) {
    const std::optional<SteadyFigures>& ours = one.position().steady;
    if (ours && ours->reduction_db) least = std::min(least, ours->ripple_rms / std::abs(one.speed));
  }
  const bool simulated = std::isfinite(least);
  if (!simulated) least = ripple_without_control(spec) / 10 / spec.speed;
  if (!(least > 0 && std::isfinite(least)))
    return "assumed perfect, as there is no sensor.accuracy";
  return fmt::format("assumed perfect; {} within {}. If not, give sensor.accuracy",
                     simulated ? "these figures need it" : "a reduction of 20 dB needs it",
                     degrees(least / error_per_accuracy(spec)));
}

}  // namespace

std::string sensor_summary(const Spec& spec, const std::vector<Comparison>& comparisons) {
  const SensorError& error = spec.sensor.error;
  if (!error.declared()) return assumed_perfect(spec, comparisons);
  const std::string declared =
      error.measured() ? "its error is measured" : "within " + degrees(error.accuracy);
  if (comparisons.empty() || !comparisons.front().calibration)
    return declared + (spec.preload && error.measured() ? " and preloaded" : "");
  const Calibration& made = *comparisons.front().calibration;
  if (!made.succeeded)
    return fmt::format("{}; its calibration failed after {}", declared, seconds(made.seconds));
  return fmt::format("{}; calibration takes {}, and leaves {} of its {} RMS", declared,
                     seconds(made.seconds), degrees(made.residual_rms), degrees(made.error_rms));
}

}  // namespace posctl
