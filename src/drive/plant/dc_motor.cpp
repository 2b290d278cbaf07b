#include "drive/plant/dc_motor.hpp"

namespace posctl {

StateSpace state_space(const DcMotor& motor) {
  const double n = motor.gear_ratio;
  const double inertia = n * n * motor.inertia + motor.load_inertia;
  const double drive = n * motor.torque_constant / inertia;
  const double drag = n * n * motor.damping / inertia;
  const double emf = n * motor.back_emf_constant;
  const double r = motor.resistance;
  const double l = motor.inductance;
  if (l == 0) return {{{-drag - drive * emf / r}}, {drive / r}, {1}, {1 / inertia}};
  return {{{-r / l, -emf / l}, {drive, -drag}}, {1 / l, 0}, {0, 1}, {0, 1 / inertia}};
}

}  // namespace posctl
