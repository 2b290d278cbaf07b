// The "plant" object of a plant or scenario file, in any of its four forms.
#pragma once

#include <variant>

#include "drive/plant/dc_motor.hpp"
#include "text/keys.hpp"

namespace posctl {

/// Input to speed in rad/s: strictly proper, not zero.
struct Plant {
  std::variant<TransferFunction, StateSpace, ZeroPoleGain, DcMotor> form;
  double delay = 0;  ///< dead time of the input, s
};

/// Also takes the shapes and keys that python-control, SciPy, Octave and MATLAB export. `torque`
/// says whether a torque may act on the plant: only then can a 1 by 1 E be told from a descriptor
/// matrix. Throws an input Error for a model that is sampled, has several inputs or outputs, is
/// not strictly proper, is zero, or is beyond limits::kOrder or src/drive/bounds.hpp.
Plant read_plant(const Field& field, bool torque);

/// `torque` is called when it is read.
Key plant_key(Plant& plant, std::function<bool()> torque, std::string description);

/// Whether the plant says how a torque acts on it.
bool takes_torque(const Plant& plant);

/// A value in the units of the plant's input. Those are known for a dc_motor, whose values may
/// carry a voltage unit; on any other plant, or a null one, a unit is an input Error.
double read_plant_input(const Field& field, const Plant* plant);

/// The limits of that input. `plant` is called when they are read, and may give null.
Key actuator_key(Range& limits, const std::function<const Plant*()>& plant,
                 std::string description);

}  // namespace posctl
