#include "tuning/start_law.hpp"

#include "lti/factor.hpp"
#include "tuning/pi_tuning.hpp"

namespace posctl {

StartLaw design_start(const Drive& drive, const Range& valid) {
  const Spec& spec = drive.spec();
  const double slowest = spec.speed_range ? valid.min : std::max(valid.min, spec.speed / 2);
  const double tick = std::max(drive.step(slowest), 2e-3);
  const Sampling sampling = spec.sensor.sampling(tick, spec.plant.delay + tick / 2);
  const PiGains gains = tune_pi({SampledSystem(drive.model(), sampling)}, 1.3).value_or(PiGains{});
  // At low frequencies 1 / P is steady + inertia s, and the loop is of second order.
  const double slow = 1e-4 / tick;
  const Complex inverse = 1.0 / response(drive.model(), {0, slow});
  const double inertia = std::abs(inverse.imag()) / slow;
  const double most = std::pow(gains.kp + inverse.real(), 2) / (2 * inertia);
  return {gains.kp, std::clamp(gains.ki / tick, -most, most), tick};
}

}  // namespace posctl
