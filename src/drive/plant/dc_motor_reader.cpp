// A plant given as the constants of a motor's datasheet.
#include <fmt/format.h>

#include <algorithm>

#include "core/error.hpp"
#include "core/typed_text.hpp"
#include "drive/bounds.hpp"
#include "drive/plant/forms.hpp"

namespace posctl {
namespace {

constexpr std::string_view kTorqueConstant = "torque_constant|Kt";
constexpr std::string_view kBackEmfConstant = "back_emf_constant|voltage_constant|Ke";
constexpr std::string_view kSpeedConstant = "speed_constant|Kv";

/// One of the three constants, as the torque constant that it implies.
struct Constant {
  const char* name;
  Field field;
  double torque_constant;
};

/// Datasheets round each constant apart, but a wrong unit is off by far more.
void check_agree(const Constant& one, const Constant& other, bool brushless) {
  constexpr double kMostApart = 1.1;
  const double ratio = std::max(one.torque_constant / other.torque_constant,
                                other.torque_constant / one.torque_constant);
  if (ratio <= kMostApart) return;
  one.field.fail(
      fmt::format("{} is inconsistent with {}: they stand for {:.4g} and {:.4g} Nm/A, a factor of "
                  "{:.3g} apart",
                  one.field.shown(), other.name, one.torque_constant, other.torque_constant, ratio),
      brushless
          ? "with pole_pairs, Kt is per peak phase ampere, Ke in peak phase volts, and Kv per peak "
            "volt "
            "between two leads; give only the one that you are sure of"
          : "check the units of both, or give only one; for a brushless motor, add pole_pairs");
}

/// Turns of the shaft for each one that the constant's unit counts: a Hz is an electrical cycle.
double turns_per_unit(const Field& field, int pole_pairs) {
  std::string text = field.is_string() ? field.string() : "";
  std::ranges::transform(text, text.begin(), to_lower);
  if (text.find("hz") == std::string::npos) return 1;
  if (pole_pairs > 0) return 1.0 / pole_pairs;
  field.fail(field.shown() + " is ambiguous: a Hz may be a turn or an electrical cycle a second",
             "for a brushless motor add pole_pairs; otherwise write rev/s in place of Hz");
}

/// Fills in whichever of Kt and Ke was not given.
void complete_constants(const Field& field, DcMotor& motor) {
  const bool brushless = motor.pole_pairs > 0;
  // Three phases make 3/2 of one's peak power, and two leads see root 3 of one's voltage.
  const double torque_per_emf = brushless ? 1.5 : 1;
  const double lead_per_phase = brushless ? std::numbers::sqrt3 : 1;
  std::vector<Constant> given;
  if (const auto kt = field.optional(kTorqueConstant))
    given.push_back({"torque_constant", *kt, motor.torque_constant});
  if (const auto ke = field.optional(kBackEmfConstant)) {
    motor.back_emf_constant /= turns_per_unit(*ke, motor.pole_pairs);
    given.push_back({"back_emf_constant", *ke, torque_per_emf * motor.back_emf_constant});
  }
  if (const auto kv = field.optional(kSpeedConstant)) {
    const double emf = 1 / (kv->quantity(Dimension::speed_constant, {1e-9, 1e9}) *
                            turns_per_unit(*kv, motor.pole_pairs) * lead_per_phase);
    if (given.empty() && !kv->has_unit()) {
      kv->fail(kv->shown() + " has no unit, and a speed constant is seldom quoted in SI",
               "add the unit: rpm/V or rad/s/V");
    }
    given.push_back({"speed_constant", *kv, torque_per_emf * emf});
    if (motor.back_emf_constant == 0) motor.back_emf_constant = emf;
  }
  if (given.empty()) {
    field.fail("the motor has no torque constant",
               "add torque_constant, back_emf_constant or speed_constant");
  }
  for (int i = 1; i < count(given); ++i) {
    for (int j = 0; j < i; ++j) check_agree(given[i], given[j], brushless);
  }
  motor.torque_constant = given.front().torque_constant;
  if (motor.back_emf_constant == 0)
    motor.back_emf_constant = motor.torque_constant / torque_per_emf;
}

/// Between two leads of a brushless motor lie two phases.
void halve_terminal_values(const Field& field, DcMotor& motor) {
  if (motor.pole_pairs == 0) return;
  if (field.optional("terminal_resistance")) motor.resistance /= 2;
  if (field.optional("terminal_inductance")) motor.inductance /= 2;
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
             {quantity_key("resistance|terminal_resistance|phase_resistance|R", motor.resistance,
                           resistance, kPositive,
                           "Between the terminals; with pole_pairs, of one phase.")
                  .required(),
              quantity_key("inductance|terminal_inductance|phase_inductance|L", motor.inductance,
                           inductance, kNotNegative,
                           "Likewise. With 0 the model is of first order."),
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
              integer_key("pole_pairs", motor.pole_pairs, 1, 1000,
                          "Makes it a brushless motor, driven by its q-axis voltage.")
                  .sparse(),
              quantity_key("gear_ratio", motor.gear_ratio, kUnitVaries, kPositive,
                           R"(Motor turns per turn of the output shaft, or text such as "30:1".)")
                  .read_by(
                      [&motor](const Field& field) { motor.gear_ratio = read_gear_ratio(field); })},
             "The constants of a DC motor's datasheet: from volts to the speed of the output "
             "shaft.")
      .then([&motor](const Field& field) {
        complete_constants(field, motor);
        halve_terminal_values(field, motor);
      })
      .rules(R"({"anyOf": [{"required": ["torque_constant"]}, {"required": ["back_emf_constant"]},
                           {"required": ["speed_constant"]}]})");
}

}  // namespace posctl
