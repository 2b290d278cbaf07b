#include "tuning/calibration_plan.hpp"

#include <numeric>

#include "tuning/expected_ripple.hpp"
#include "tuning/schedule_check.hpp"

namespace posctl {
namespace {

constexpr double kTrustMargin = 2;      // of the ripple over the sensor's error
constexpr double kTrustStep = 1.1;      // between the speeds that are tried
constexpr double kTopShare = 0.97;      // of the range, so that overshoot stays within it
constexpr double kActuatorShare = 0.9;  // that holding the high speed may take
constexpr double kLargestGain = 3;      // of the separation filter

Vector measured_offsets(const Spec& spec) {
  if (!spec.sensor.error.measured()) return {};
  return edge_offsets(spec.sensor.error, spec.period, spec.samples_per_period);
}

}  // namespace

EdgeErrorSize edge_error_size(const Spec& spec) {
  EdgeErrorSize size{spec.sensor.error.accuracy, spec.sensor.error.accuracy / std::sqrt(3)};
  const Vector errors = measured_offsets(spec);
  double power = 0;
  for (const double error : errors) {
    size.most = std::max(size.most, std::abs(error));
    power += error * error / count(errors);
  }
  size.rms = std::max(size.rms, std::sqrt(power));
  return size;
}

Vector measured_widths(const Spec& spec) {
  const Vector errors = measured_offsets(spec);
  const int edges = count(errors);
  const int missing = spec.sensor.timer().missing_edges;
  Vector widths;
  for (int k = 0; k < edges; ++k) {
    // The intervals across a gap are measured as one.
    const int past = missing > 0 ? (k + missing) % spec.gap_spacing() : missing + 1;
    const int span = past <= missing ? missing + 1 : 1;
    const int end = past <= missing ? k + missing - past : k;
    widths.push_back((errors[end % edges] - errors[(end - span + edges) % edges]) /
                     (span * spec.sample_angle()));
  }
  return widths;
}

Vector offsets_of_widths(const Vector& widths, double pitch) {
  Vector errors(widths.size());
  std::partial_sum(widths.begin(), widths.end(), errors.begin());
  const double mean = std::accumulate(errors.begin(), errors.end(), 0.0) / count(errors);
  for (double& error : errors) error = (error - mean) * pitch;
  return errors;
}

bool needs_calibration(const Spec& spec) {
  return spec.sensor.error.accuracy > 0 || (!spec.preload && spec.sensor.error.measured());
}

double trusted_speed(const Drive& drive, const LinearLaw& law) {
  const Range speeds = scheduled_speeds(drive.spec());
  // An interval has the errors of two edges.
  const double share =
      std::sqrt(2) * edge_error_size(drive.spec()).rms / drive.spec().sample_angle();
  double trusted = 0;
  for (double speed = speeds.min; trusted < speeds.max;
       speed = std::min(speeds.max, kTrustStep * speed)) {
    const double ripple = uncompensated_rms(drive, close_loop(drive, law, speed), speed);
    if (!(ripple >= kTrustMargin * share * speed)) break;
    trusted = speed;
  }
  return trusted;
}

double hardest_input(const Drive& drive, double speed) {
  return drive.steady_input(speed) / (1 - drive.spec().uncertainty.gain);
}

Range calibration_speeds(const Drive& drive, const Range& speeds) {
  const Range limits = drive.spec().input_limits();
  double high = std::max(speeds.min, kTopShare * speeds.max);
  while (high > speeds.min && !limits.contains(hardest_input(drive, high) / kActuatorShare))
    high = std::max(speeds.min, kTopShare * high);
  return {high / 2, high};
}

Vector separation_filter(const Drive& drive, const Range& calibration_speeds) {
  const int edges = drive.spec().samples_per_period;
  std::vector<Complex> turns;
  turns.reserve(edges);
  for (int k = 0; k < edges; ++k) turns.push_back(std::polar(1.0, kTwoPi * k / edges));
  Vector taps(edges);
  for (int order = 1; 2 * order <= edges; ++order) {
    const auto share = [&](double speed) {
      return drive.disturbance_response(order * kTwoPi / drive.spec().period * speed) / speed;
    };
    const Complex high = share(calibration_speeds.max);
    Complex gain = high / (share(calibration_speeds.min) - high);
    if (!std::isfinite(std::abs(gain))) continue;
    if (std::abs(gain) > kLargestGain) gain *= std::norm(kLargestGain / gain);
    gain *= (2 * order == edges ? 1.0 : 2.0) / edges;
    for (int k = 0, turn = 0; k < edges; ++k, turn = (turn + order) % edges)
      taps[k] += gain.real() * turns[turn].real() - gain.imag() * turns[turn].imag();
  }
  return taps;
}

}  // namespace posctl
