// The reader of each form of a plant. All but the motor's take the whole "plant" object, whose keys
// the caller has checked. Each throws an input Error that names the value at fault.
#pragma once

#include "drive/plant/dc_motor.hpp"
#include "lti/systems.hpp"
#include "text/keys.hpp"

namespace posctl {

namespace plant_keys {
constexpr std::string_view kNum = "num|numerator";
constexpr std::string_view kDen = "den|denominator";
constexpr std::string_view kZeros = "zeros|z";
constexpr std::string_view kPoles = "poles|p";
constexpr std::string_view kGain = "gain|k";
constexpr std::string_view kSampleTime = "Ts|tsam";
}  // namespace plant_keys

TransferFunction read_transfer_function(const Field& plant);
StateSpace read_state_space(const Field& plant, bool torque);
ZeroPoleGain read_zero_pole_gain(const Field& plant);
Key dc_motor_key(DcMotor& motor);

/// What is inside any number of one-item lists: tools wrap a value once for the output and once
/// for the input.
Field unwrap(const Field& field);

/// The refusals that the forms share. `evidence` says what was found.
[[noreturn]] void refuse_several_channels(const Field& field, const std::string& evidence);
[[noreturn]] void refuse_improper(const Field& field, const std::string& evidence);
void check_order(const Field& field, int order);

}  // namespace posctl
