#include "drive/plant/plant.hpp"

#include <fmt/format.h>

#include <nlohmann/json.hpp>

#include "drive/bounds.hpp"
#include "drive/plant/forms.hpp"
#include "drive/plant/scale.hpp"
#include "text/names.hpp"

namespace posctl {
namespace {

using namespace plant_keys;

constexpr const char* kForms = "num and den; A, B and C; zeros, poles and gain; or dc_motor";

/// The forms have readers of their own, because tools export them in so many shapes.
Keys model_keys() {
  constexpr const char* kNumbers = R"({"$ref": "#/$defs/numbers"})";
  constexpr const char* kRoots = R"({"type": ["number", "string", "array", "object"]})";
  static DcMotor motor;  // only described
  static double delay = 0;
  return {
      described_key(kNum, "Numerator, in descending powers of s.", kNumbers),
      described_key(kDen, "Denominator, of a higher degree than num, and at most 32.", kNumbers),
      described_key("A", "State matrix, row by row: dx/dt = A x + B u + E torque.", kNumbers),
      described_key("B", "Input column, flat or nested.", kNumbers),
      described_key("C", "Output row: the speed in rad/s is C x.", kNumbers),
      described_key("D", "Feedthrough. It must be 0.", kNumbers),
      described_key("E", "Column by which a torque in N m enters.", kNumbers),
      described_key(kZeros, "Zeros, written like the poles.", kRoots),
      described_key(kPoles,
                    R"(Poles in rad/s. Each is a number, [re, im], {"re", "im"} or "-1+2j".)",
                    kRoots),
      described_key(kGain, "k of k prod(s - zero) / prod(s - pole). It is not the DC gain.",
                    R"({"type": "number"})"),
      dc_motor_key(motor),
      quantity_key("delay", delay, Dimension::time, bounds::kDuration, "Dead time of the input.")};
}

void check_keys(const Field& field) {
  // The second list is what other tools export beside a model. From "Name" on, these are labels
  // that have no bearing on the dynamics.
  // clang-format off
  field.allow_keys(
      names_of(model_keys()),
      {"dt", kSampleTime, "Variable", "TimeUnit", "OutputUnit",
       "InputDelay", "OutputDelay", "IODelay", "InternalDelay",
       "Name", "Notes", "UserData", "Scaled", "SamplingGrid", "DisplayFormat", "InputUnit",
       "InputName|inname", "OutputName|outname", "StateName|stname", "StateUnit", "StatePath",
       "InputGroup|ingroup", "OutputGroup|outgroup"});
  // clang-format on
}

/// A member, out of its one-item lists, unless it is an empty list or empty text.
std::optional<Field> filled(const Field& field, std::string_view key) {
  const auto member = field.optional(key);
  if (!member) return std::nullopt;
  Field value = unwrap(*member);
  if (value.is_array() && value.items().empty()) return std::nullopt;
  if (value.is_string() && value.string().empty()) return std::nullopt;
  return value;
}

/// Refuses an export whose settings give its coefficients another meaning.
void check_settings(const Field& field) {
  const auto refuse_sampled = [](const Field& value, std::string_view key) {
    value.fail(fmt::format("{} is {}: this is a sampled (discrete-time) model", key, value.shown()),
               "give the continuous-time model, which posctl samples by angle; d2c converts one");
  };
  for (const std::string_view key : {std::string_view("dt"), kSampleTime}) {
    const auto step = filled(field, key);
    if (step && (step->is_boolean() ? step->boolean() : step->quantity(Dimension::time) != 0)) {
      refuse_sampled(*step, usual_spelling(key));
    }
  }
  if (const auto name = filled(field, "Variable"); name && !spells(name->string(), "s|p")) {
    refuse_sampled(*name, "Variable");
  }
  if (const auto unit = filled(field, "TimeUnit"); unit && !spells(unit->string(), "seconds|s")) {
    unit->fail("the model's time is in " + unit->shown(), "convert it to seconds with chgTimeUnit");
  }
  if (const auto unit = filled(field, "OutputUnit");
      unit && !spells(unit->string(), "rad/s|rad/sec")) {
    unit->fail("the model's output is in " + unit->shown(), "scale it to give the speed in rad/s");
  }
  if (const auto delay = filled(field, "InternalDelay")) {
    delay->fail("the model has an internal delay", "give dead time at the input, as \"delay\"");
  }
}

/// With one input and one output, MATLAB's three delays act as their sum.
double read_delay(const Field& field) {
  double exported = 0;
  for (const std::string_view key : {"InputDelay", "OutputDelay", "IODelay"}) {
    if (const auto part = filled(field, key)) {
      exported += part->quantity(Dimension::time, {0, bounds::kDuration.max / 3});
    }
  }
  const auto delay = field.optional("delay");
  if (!delay) return exported;
  if (exported != 0) {
    delay->fail(fmt::format("the exported model has a delay of {} s already", exported),
                "give the dead time once");
  }
  return delay->quantity(Dimension::time, bounds::kDuration);
}

void check_scale(const Field& field, const PlantScale& scale) {
  if (scale.pole > bounds::kFastestPole) {
    field.fail(fmt::format("the plant has a pole near {:.1e} rad/s, and the limit is {:g} rad/s",
                           scale.pole, bounds::kFastestPole),
               "check the exponents and units, or leave out dynamics that fast");
  }
  if (scale.gain == 0) {
    field.fail("the plant is zero: its input has no effect on its speed",
               "check the gain, or that B and C reach the same states");
  }
  if (scale.gain > bounds::kLargestGain || scale.gain < 1 / bounds::kLargestGain) {
    field.fail(fmt::format("the plant's gain near 1 rad/s is {:.1e}, outside {:g} to {:g}",
                           scale.gain, 1 / bounds::kLargestGain, bounds::kLargestGain),
               "check the exponents and units");
  }
}

template <class Model>
Model checked(const Field& field, Model model) {
  check_scale(field, scale_of(model));
  return model;
}

decltype(Plant::form) read_form(const Field& field, bool torque) {
  std::optional<Field> first;
  const auto given = [&](const Field::Words& keys) {
    for (const std::string_view key : keys) {
      const auto member = field.optional(key);
      if (!member) continue;
      if (first) {
        member->fail(fmt::format("{} and {} belong to different forms of a plant", first->path(),
                                 member->path()),
                     fmt::format("give only one of: {}", kForms));
      }
      first = member;
      return true;
    }
    return false;
  };
  const bool polynomials = given({kNum, kDen});
  const bool matrices = given({"A", "B", "C", "D", "E"});
  const bool roots = given({kZeros, kPoles, kGain});
  if (given({"dc_motor"})) {
    DcMotor motor;
    dc_motor_key(motor).read(field.required("dc_motor"));
    check_scale(field, scale_of(state_space(motor)));
    return motor;
  }
  if (polynomials) return checked(field, read_transfer_function(field));
  if (matrices) return checked(field, read_state_space(field, torque));
  if (roots) return checked(field, read_zero_pole_gain(field));
  field.fail("the plant has no model", fmt::format("give one of: {}", kForms));
}

Json roots_json(const std::vector<Complex>& roots) {
  Json list = Json::array();
  for (const Complex& root : roots) {
    list.push_back(root.imag() == 0 ? Json(root.real())
                                    : Json{{"re", root.real()}, {"im", root.imag()}});
  }
  return list;
}

Json form_json(const TransferFunction& model) { return {{"num", model.num}, {"den", model.den}}; }

Json form_json(const ZeroPoleGain& model) {
  return {
      {"zeros", roots_json(model.zeros)}, {"poles", roots_json(model.poles)}, {"gain", model.gain}};
}

Json form_json(const StateSpace& model) {
  Json json = {{"A", model.A}, {"B", model.B}, {"C", model.C}};
  if (!model.E.empty()) json["E"] = model.E;
  return json;
}

Json form_json(DcMotor motor) { return written(object_key("", {dc_motor_key(motor)}, "")); }

}  // namespace

Plant read_plant(const Field& field, bool torque) {
  check_keys(field);
  check_settings(field);
  Plant plant{read_form(field, torque), read_delay(field)};
  if (const auto* model = std::get_if<StateSpace>(&plant.form); model && !model->E.empty()) {
    const double gain = scale_of(StateSpace{model->A, model->E, model->C, {}}).gain;
    if (gain > bounds::kLargestGain || (torque && gain == 0)) {
      field.required("E").fail(
          fmt::format("the gain from the torque to the speed is {:.1e} near 1 rad/s", gain),
          "check E: it is usually 1 / inertia at the speed's state, and 0 elsewhere");
    }
  }
  return plant;
}

Key plant_key(Plant& plant, std::function<bool()> torque, std::string description) {
  const auto describe = [](Json& schema) { object_key("", model_keys(), "").describe(schema); };
  return Key{"plant",
             std::move(description),
             [&plant, torque = std::move(torque)](const Field& field) {
               plant = read_plant(field, torque());
             },
             [&plant](Json& json) {
               json = std::visit([](const auto& form) { return form_json(form); }, plant.form);
               json["delay"] = plant.delay;
             },
             describe,
             "",
             false}
      .rules(R"({"patternProperties": {"^[abcd]$": {"$ref": "#/$defs/numbers"},
                                       "^(dt|Ts)$": {"enum": [0, null]}},
                 "oneOf": [{"required": ["num", "den"]}, {"required": ["A", "B", "C"]},
                           {"required": ["a", "b", "c"]}, {"required": ["poles", "gain"]},
                           {"required": ["dc_motor"]}]})");
}

bool takes_torque(const Plant& plant) {
  const auto* model = std::get_if<StateSpace>(&plant.form);
  return model != nullptr ? !model->E.empty() : std::holds_alternative<DcMotor>(plant.form);
}

double read_plant_input(const Field& field, const Plant* plant) {
  if (plant != nullptr && std::holds_alternative<DcMotor>(plant->form)) {
    return field.quantity(Dimension::voltage, bounds::kAnySign);
  }
  if (field.has_unit()) {
    field.fail(
        field.shown() + " has a unit, but only a dc_motor says what its input is measured in",
        "write a bare number, in the units of the plant's input");
  }
  return field.number(bounds::kAnySign);
}

Key actuator_key(Range& limits, const std::function<const Plant*()>& plant,
                 std::string description) {
  const auto side = [&](std::string_view name, double& value, const char* words) {
    return quantity_key(name, value, kUnitVaries, bounds::kAnySign, words)
        .read_by([&value, plant](const Field& field) { value = read_plant_input(field, plant()); });
  };
  if (limits == Range{}) limits = {-kInfinity, kInfinity};
  return object_key("actuator",
                    {side("min", limits.min, "Lowest input. No limit if left out."),
                     side("max", limits.max, "Highest input. No limit if left out.")},
                    std::move(description))
      .then([&limits](const Field& field) {
        if (limits.min < limits.max) return;
        field.fail(fmt::format("min is {} and max is {}", limits.min, limits.max),
                   "make min less than max");
      });
}

}  // namespace posctl
