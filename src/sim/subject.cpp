#include "sim/subject.hpp"

#include "core/error.hpp"
#include "drive/steady_ripple.hpp"

namespace posctl {

Subject::Subject(const Controller& controller_, const Drive& drive_)
    : controller(controller_),
      drive(drive_),
      ripple(controller.spec.disturbance.harmonics, controller.spec.period),
      per_input(controller.spec.disturbance.per_input, controller.spec.period) {
  if (!ripple_ends_at_stops(controller.spec)) return;
  throw input_error(
      "travel",
      "a simulation turns the shaft freely, but this ripple was fitted between the "
      "end stops, and means nothing beyond them",
      "Make its table with posctl codegen --target table, and compare logs of the "
      "drive with posctl spectrum. If the orders are the motor's own, remove travel.");
}

const Firmware& Subject::firmware(Precision precision, bool on_clock) const {
  const std::lock_guard lock(mutex_);
  const std::pair key(precision, on_clock);
  if (!firmware_.contains(key)) {
    Controller flashed = controller;
    if (on_clock) flashed.law = controller.law->at_design_speed(controller.spec.speed);
    flashed.law = flashed.law->rounded(precision);
    flashed.guarded = !on_clock;
    firmware_.emplace(key, Firmware{flashed.law, runtime_data(flashed), precision});
  }
  return firmware_.at(key);
}

bool Subject::calibrates() const {
  std::call_once(asked_, [&] { calibrates_ = firmware(Precision::single).boot()->calibrates(); });
  return calibrates_;
}

}  // namespace posctl
