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

double waveform(const std::vector<Harmonic>& terms, double period, double angle) {
  double sum = 0;
  for (const Harmonic& term : terms)
    sum += term.amplitude * std::sin(term.order * kTwoPi * angle / period + term.phase);
  return sum;
}

Key order_key(std::string_view name, double& order, bool whole) {
  Key key = count_key(name, order, bounds::kOrder,
                      "Cycles in one period; a whole number for a method that runs by angle.");
  if (whole)
    key.read = [&order](const Field& field) { order = field.integer(1, limits::kHarmonicOrder); };
  return key;
}

Key harmonic_key(Harmonic& term, Key amplitude, bool whole_order) {
  return object_key(
      "",
      {order_key("order", term.order, whole_order).required(), std::move(amplitude).required(),
       quantity_key("phase", term.phase, Dimension::angle, bounds::kPhase, "Phase at angle 0.")},
      "amplitude * sin(order * 2 pi * angle / period + phase)");
}

Key load_key(std::string_view name, double& value, const Disturbance* disturbance,
             const Bounds& allowed, const std::string& what) {
  return quantity_key(name, value, kUnitVaries, allowed,
                      what + ": N m if the ripple is a torque, and otherwise in the input's units.")
      .read_by([&value, disturbance, allowed](const Field& field) {
        if (disturbance != nullptr && disturbance->enters != Entry::torque && field.has_unit()) {
          field.fail(field.shown() +
                         " has a unit, but a load acts at this plant's input, because its ripple "
                         "does not enter as a torque",
                     "write a bare number, in the units of the plant's input");
        }
        value = field.quantity(Dimension::torque, allowed);
      });
}

Key disturbance_key(Disturbance& disturbance, const Plant& plant, bool whole_orders) {
  const auto term_key = [&, whole_orders](Harmonic& term) {
    return harmonic_key(
        term,
        quantity_key(
            "amplitude", term.amplitude, kUnitVaries, bounds::kAnySign,
            "Peak value: in the input's units, in rad/s at the output, or in N m as a torque.")
            .read_by([&](const Field& field) {
              term.amplitude = read_amplitude(field, disturbance.enters, plant);
            }),
        whole_orders);
  };
  const auto share_key = [whole_orders](Harmonic& term) {
    return harmonic_key(term,
                        quantity_key("amplitude", term.amplitude, Dimension::fraction, {-1, 1},
                                     R"(Peak value, as a share of the input: 0.04 or "4 %".)"),
                        whole_orders);
  };
  return object_key("disturbance",
                    {entry_key(disturbance.enters).then([&](const Field& field) {
                       if (disturbance.enters != Entry::torque || takes_torque(plant)) return;
                       field.fail("the plant does not say how a torque acts on it",
                                  "give the plant as dc_motor, or as A, B, C with a column E; or "
                                  "give the ripple at the \"input\"");
                     }),
                     list_key("harmonics", disturbance.harmonics, limits::kHarmonics, term_key,
                              "Terms that add up to the ripple."),
                     list_key("per_input", disturbance.per_input, limits::kHarmonics, share_key,
                              "Terms of the ripple that grows with the input.")
                         .sparse()
                         .then([&](const Field& field) {
                           if (disturbance.enters != Entry::output || disturbance.per_input.empty())
                             return;
                           field.fail("a share of the input cannot enter at the output",
                                      R"(give the disturbance at the "input", or as a "torque")");
                         })},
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
  std::map<double, Complex> terms;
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
