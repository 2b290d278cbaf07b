// A brushed DC motor with a gearbox and a load, from its datasheet constants.
#pragma once

#include "lti/systems.hpp"

namespace posctl {

/// All in SI. Speed, angle and disturbance torque are those of the output shaft.
struct DcMotor {
  double resistance = 0;         ///< R, ohm
  double inductance = 0;         ///< H; 0 gives a first-order model
  double torque_constant = 0;    ///< Kt, N m/A
  double back_emf_constant = 0;  ///< Ke, V s/rad
  double inertia = 0;            ///< of the rotor, kg m^2
  double damping = 0;            ///< viscous friction at the motor shaft, N m s/rad
  double load_inertia = 0;       ///< at the output shaft, kg m^2
  double gear_ratio = 1;         ///< n: motor turns per output turn
};

/// Volts to output speed w, with a torque T on the output shaft as the second input:
///
///   inductance di/dt = u - R i - Ke n w
///   (n^2 inertia + load_inertia) dw/dt = n Kt i - n^2 damping w + T
StateSpace state_space(const DcMotor& motor);

}  // namespace posctl
