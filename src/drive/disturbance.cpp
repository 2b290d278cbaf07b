#include "drive/disturbance.hpp"

#include <map>

#include "core/error.hpp"
#include "core/limits.hpp"
#include "drive/bounds.hpp"

namespace posctl {

namespace {

bool is_quantity_of(const Field& field, Dimension dimension) {
  if (!field.has_unit()) return false;
  try {
    field.quantity(dimension);
    return true;
  } catch (const Error&) {
    return false;
  }
}

double read_amplitude(const Field& field, Entry enters, const Plant& plant) {
  if (enters != Entry::torque && is_quantity_of(field, Dimension::torque)) {
    field.fail(field.shown() + " is a torque, but the disturbance does not enter as one",
               "set disturbance.enters to \"torque\"; if the plant's input is a torque, write a "
               "bare number in its units");
  }
  if (enters != Entry::output && is_quantity_of(field, Dimension::speed)) {
    field.fail(field.shown() + " is a speed, but the disturbance does not enter at the output",
               "set disturbance.enters to \"output\"");
  }
  if (enters == Entry::input) return read_plant_input(field, &plant);
  return field.quantity(enters == Entry::torque ? Dimension::torque : Dimension::speed,
                        bounds::kAnySign);
}

Key entry_key(Entry& enters) {
  return choice_key("enters", enters, {"input", "output", "torque"},
                    "Where the ripple acts. A torque needs a dc_motor, or a column E.");
}

}  // namespace

Key disturbance_key(Disturbance& disturbance, const Plant& plant) {
  const auto term_key = [&](Harmonic& term) {
    return object_key(
        "",
        {integer_key("order", term.order, 1, limits::kHarmonicOrder, "Cycles in one period.")
             .required(),
         quantity_key(
             "amplitude", term.amplitude, kUnitVaries, bounds::kAnySign,
             "Peak value: in the input's units, in rad/s at the output, or in N m as a torque.")
             .required()
             .read_by([&](const Field& field) {
               term.amplitude = read_amplitude(field, disturbance.enters, plant);
             }),
         quantity_key("phase", term.phase, Dimension::angle, bounds::kPhase, "Phase at angle 0.")},
        "amplitude * sin(order * 2 pi * angle / period + phase)");
  };
  return object_key("disturbance",
                    {entry_key(disturbance.enters).then([&](const Field& field) {
                       if (disturbance.enters != Entry::torque || takes_torque(plant)) return;
                       field.fail("the plant does not say how a torque acts on it",
                                  "give the plant as dc_motor, or as A, B, C with a column E; or "
                                  "give the ripple at the \"input\"");
                     }),
                     list_key("harmonics", disturbance.harmonics, limits::kHarmonics, term_key,
                              "Terms that add up to the ripple.")},
                    "The ripple to simulate.");
}

bool enters_as_torque(const Field& root) {
  Entry enters = Entry::input;
  const Key key = entry_key(enters);
  if (const auto disturbance = root.optional("disturbance")) {
    if (const auto given = disturbance->optional(key.name)) key.read(*given);
  }
  return enters == Entry::torque;
}

std::vector<Harmonic> merged_harmonics(const Disturbance& disturbance) {
  std::map<int, Complex> terms;
  for (const Harmonic& term : disturbance.harmonics) {
    terms[term.order] += term.amplitude * std::polar(1.0, term.phase);
  }
  std::vector<Harmonic> result;
  for (const auto& [order, term] : terms) {
    if (term != 0.0) result.push_back({order, std::abs(term), std::arg(term)});
  }
  return result;
}

}  // namespace posctl
