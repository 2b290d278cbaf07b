// A brushed or brushless motor with a gearbox and a load, from its datasheet constants.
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
  /// 0 for a brushed motor. A brushless one is its q axis: R and L are those of one phase, u and i
  /// are peak phase values, and so Kt = 1.5 Ke.
  int pole_pairs = 0;
  double gear_ratio = 1;  ///< n: motor turns per output turn
};

/// Volts to output speed w, with a torque T on the output shaft as the second input:
///
///   inductance di/dt = u - R i - Ke n w
///   (n^2 inertia + load_inertia) dw/dt = n Kt i - n^2 damping w + T
StateSpace state_space(const DcMotor& motor);

}  // namespace posctl
