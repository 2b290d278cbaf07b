// A plant given as the constants of a motor's datasheet.
#include <fmt/core.h>

#include <algorithm>

#include "core/error.hpp"
#include "drive/bounds.hpp"
#include "drive/plant/forms.hpp"

namespace posctl {
namespace {

constexpr std::string_view kTorqueConstant = "torque_constant|Kt";
constexpr std::string_view kBackEmfConstant = "back_emf_constant|voltage_constant|Ke";
constexpr std::string_view kSpeedConstant = "speed_constant|Kv";

/// In SI, Kt = Ke = 1 / Kv. Datasheets round each apart, but a wrong unit is off by far more.
void check_agree(const Field& field, double value, const char* other_name, double other) {
  constexpr double kMostApart = 1.1;
  const double ratio = std::max(value / other, other / value);
  if (ratio <= kMostApart) return;
  field.fail(fmt::format("{} is inconsistent with {}: they stand for {:.4g} and {:.4g} Nm/A, a "
                         "factor of {:.3g} apart",
                         field.shown(), other_name, value, other, ratio),
             "check the units of both, or give only one: each follows from the other");
}

void read_constants(const Field& field, DcMotor& motor) {
  const auto kt = field.optional(kTorqueConstant);
  const auto ke = field.optional(kBackEmfConstant);
  const auto kv = field.optional(kSpeedConstant);
  double torque = kt ? kt->quantity(Dimension::torque_constant, bounds::kPositive) : 0;
  double emf = ke ? ke->quantity(Dimension::back_emf_constant, bounds::kPositive) : 0;
  if (kt && ke) check_agree(*ke, emf, "torque_constant", torque);
  if (kv) {
    const double inverse = 1 / kv->quantity(Dimension::speed_constant, {1e-9, 1e9});
    if (!kt && !ke && !kv->has_unit()) {
      kv->fail(kv->shown() + " has no unit, and a speed constant is seldom quoted in SI",
               "add the unit: rpm/V or rad/s/V");
    }
    if (kt) check_agree(*kv, inverse, "torque_constant", torque);
    if (ke) check_agree(*kv, inverse, "back_emf_constant", emf);
    if (!ke) emf = inverse;
  }
  if (!kt && !ke && !kv) {
    field.fail("the motor has no torque constant",
               "add torque_constant, back_emf_constant or speed_constant");
  }
  motor.torque_constant = kt ? torque : emf;
  motor.back_emf_constant = ke || kv ? emf : torque;
}

/// A number, or "motor turns:output turns".
double read_gear_ratio(const Field& field) {
  constexpr Bounds kRatio{1e-6, 1e6};
  const std::string text = field.is_string() ? field.string() : "";
  const std::size_t colon = text.find_first_of(":/");
  if (colon == std::string::npos) return field.number(kRatio);
  double motor_turns = 0;
  double output_turns = 0;
  try {
    motor_turns = parse_quantity(text.substr(0, colon), Dimension::number, "");
    output_turns = parse_quantity(text.substr(colon + 1), Dimension::number, "");
  } catch (const Error& error) {
    field.fail(error.what(), error.remedy);
  }
  if (output_turns <= 0 || motor_turns <= 0 || motor_turns > kRatio.max * output_turns) {
    field.fail(field.shown() + " is not a gear ratio", "write it like \"30:1\"");
  }
  if (motor_turns < output_turns) {
    field.fail(field.shown() + " is ambiguous: catalogues write a reduction either way round",
               fmt::format("give motor turns per output turn: {:g} for a reduction, or {:g} for a "
                           "step up",
                           output_turns / motor_turns, motor_turns / output_turns));
  }
  return std::min(motor_turns / output_turns, kRatio.max);
}

}  // namespace

Key dc_motor_key(DcMotor& motor) {
  using enum Dimension;
  using bounds::kNotNegative;
  using bounds::kPositive;
  return object_key(
             "dc_motor",
             {quantity_key("resistance|terminal_resistance|R", motor.resistance, resistance,
                           kPositive, "Terminal resistance.")
                  .required(),
              quantity_key("inductance|terminal_inductance|L", motor.inductance, inductance,
                           kNotNegative,
                           "Terminal inductance. With 0 the model is of first order."),
              quantity_key(kTorqueConstant, motor.torque_constant, torque_constant, kPositive,
                           "Kt. Any one of the three motor constants is enough.")
                  .sparse(),
              quantity_key(kBackEmfConstant, motor.back_emf_constant, back_emf_constant, kPositive,
                           "Ke.")
                  .sparse(),
              described_key(kSpeedConstant,
                            "Kv, the inverse of Ke. It needs its unit if it stands alone.",
                            R"({"$ref": "#/$defs/quantity", "exclusiveMinimum": 0})"),
              quantity_key("inertia|rotor_inertia|J", motor.inertia, inertia, kPositive,
                           "Of the rotor.")
                  .required(),
              quantity_key("damping|viscous_friction|b", motor.damping, damping, kNotNegative,
                           "Viscous friction at the motor shaft."),
              quantity_key("load_inertia", motor.load_inertia, inertia, kNotNegative,
                           "At the output shaft."),
              quantity_key("gear_ratio", motor.gear_ratio, kUnitVaries, kPositive,
                           R"(Motor turns per turn of the output shaft, or text such as "30:1".)")
                  .read_by(
                      [&motor](const Field& field) { motor.gear_ratio = read_gear_ratio(field); })},
             "The constants of a DC motor's datasheet: from volts to the speed of the output "
             "shaft.")
      .then([&motor](const Field& field) { read_constants(field, motor); })
      .rules(R"({"anyOf": [{"required": ["torque_constant"]}, {"required": ["back_emf_constant"]},
                           {"required": ["speed_constant"]}]})");
}

}  // namespace posctl
