#include "analysis/margins.hpp"

#include "analysis/peak.hpp"
#include "analysis/stability.hpp"
#include "core/limits.hpp"
#include "core/parallel.hpp"

namespace posctl {
namespace {

/// Moves from a stable value by `advance` until `stable` fails, or gives `beyond` at the limit.
double first_edge(double from, double limit, double beyond,
                  const std::function<double(double)>& advance,
                  const std::function<bool(double)>& stable) {
  for (double value = from; (limit - value) * (limit - from) > 0; value = advance(value)) {
    if (!stable(advance(value))) return find_edge(value, advance(value), stable);
  }
  return beyond;
}

}  // namespace

SpeedFigures figures_at(const Drive& drive, const LinearLaw& law, double speed) {
  const Loop loop = close_loop(drive, law, speed);
  SpeedFigures result{speed, is_stable(loop), false, convergence_per_period(loop)};
  if (!result.stable) return result;
  result.stable_at_corners = std::ranges::all_of(
      drive.corners(speed),
      [&](const Deviation& corner) { return is_stable(close_loop(drive, law, speed, corner)); });
  const Peak peak = peak_sensitivity(loop);
  result.peak_sensitivity = peak.value;
  result.peak_order = peak.angle / kTwoPi * loop.steps_per_period;
  return result;
}

Margins margins_at(const Drive& drive, const LinearLaw& law, double speed) {
  const auto gain_edge = [&](double sign) {
    return first_edge(
        1, std::pow(1e3, sign), sign > 0 ? kInfinity : 0,
        [&](double gain) {
          return gain * std::exp(sign * (0.05 + 0.2 * std::abs(std::log(gain))));
        },
        [&](double gain) {
          return is_stable(close_loop(drive, law, speed, {gain, 0}));
        });
  };
  const double step = drive.step(speed);
  return {{gain_edge(-1), gain_edge(1)},
          first_edge(
              0, limits::kDelaySamples * step, kInfinity,
              [&](double delay) { return delay + std::max(0.1 * step, 0.06 * delay); },
              [&](double delay) {
                return is_stable(close_loop(drive, law, speed, {1, delay}));
              })};
}

WorstSensitivity worst_sensitivity(const Drive& drive, const LinearLaw& law, const Range& range) {
  const Vector speeds = probe_speeds(drive, law, range);
  Vector peaks(speeds.size());
  parallel_for(count(speeds), [&](int i) {
    const Loop loop = close_loop(drive, law, speeds[i]);
    peaks[i] = is_stable(loop) ? peak_sensitivity(loop).value : kInfinity;
  });
  const auto worst = std::ranges::max_element(peaks);
  return {*worst, speeds[worst - peaks.begin()]};
}

double frozen_sensitivity(const Drive& drive, const LinearLaw& law, double speed) {
  Loop loop = close_loop(drive, law, speed);
  const Spec& spec = drive.spec();
  loop.feedback = spec.speed_loop ? user_feedback(spec) : without_memory(loop.feedback);
  return is_stable(loop) ? peak_sensitivity(loop).value : kInfinity;
}

Range covered_speeds(const Spec& spec, const Requirement& requirement) {
  const Range asked = requirement.speed_range.value_or(spec.working_range());
  if (!spec.speed_range) return asked;
  const Range all = spec.working_range();
  return {std::clamp(asked.min, all.min, all.max), std::clamp(asked.max, all.min, all.max)};
}

}  // namespace posctl
