#include "sim/subject.hpp"

namespace posctl {

Subject::Subject(const Controller& controller_, const Drive& drive_)
    : controller(controller_),
      drive(drive_),
      ripple(controller.spec.disturbance.harmonics, controller.spec.period) {}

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
