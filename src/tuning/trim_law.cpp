#include "tuning/trim_law.hpp"

#include "analysis/stability.hpp"
#include "lti/factor.hpp"
#include "tuning/schedule.hpp"

namespace posctl {
namespace {

constexpr int kLagDoublings = 8;
constexpr double kSpeedsPerOctave = 2;
constexpr double kStepsLate = 3;  // a period's trim reaches the output in the third step after it

bool holds(const Drive& drive, const TrimLaw& law, double speed) {
  const Spec& spec = drive.spec();
  const double period_time = spec.period / speed;
  const PiGains pi = law.gains(period_time);
  const double late = std::min(kStepsLate * drive.step(speed), period_time / 2);
  const SampledSystem plant(drive.model(),
                            {period_time, spec.plant.delay + spec.uncertainty.delay + late, true});
  return std::ranges::all_of(std::array{-1, 1}, [&](int side) {
    return is_stable(
        {plant.scaled_by(1 + side * spec.uncertainty.gain), pi_feedback(pi.kp, pi.ki)});
  });
}

}  // namespace

PiGains TrimLaw::gains(double period_time) const {
  const double dead_time = period_time + lag;
  const double kp = inertia / (2 * dead_time);
  return {kp, period_time / dead_time * (steady / 4 + kp / 8)};
}

TrimLaw first_order_model(const Drive& drive) {
  const Spec& spec = drive.spec();
  const double slow = 1e-4 * spec.speed / spec.period;
  const double steady = inverse_dc_gain(drive.model());
  const double inertia = (1.0 / response(drive.model(), {0, slow})).imag() / slow;
  // A plant with more lead than lag is, to a loop this slow, a plain gain.
  return {steady, inertia * steady < 0 ? 0 : inertia, spec.plant.delay + spec.uncertainty.delay};
}

std::optional<TrimLaw> design_trim(const Drive& drive, const Range& speeds) {
  if (std::ranges::any_of(drive.model().poles, [](Complex pole) { return pole.real() > 0; }))
    return std::nullopt;
  const Vector probes = geometric_speeds(speeds, kSpeedsPerOctave);
  TrimLaw law = first_order_model(drive);
  for (int i = 0; i <= kLagDoublings; ++i) {
    if (std::ranges::all_of(probes, [&](double speed) { return holds(drive, law, speed); }))
      return law;
    law.lag = 2 * law.lag + drive.spec().period / speeds.max;
  }
  return std::nullopt;
}

}  // namespace posctl
