// A plant given as zeros, poles and gain.
#include <fmt/format.h>

#include <algorithm>

#include "core/error.hpp"
#include "core/typed_text.hpp"
#include "drive/bounds.hpp"
#include "drive/plant/forms.hpp"

namespace posctl {
namespace {

/// Roots that differ by less than this share of their size are the same, as far as rounding goes.
constexpr double kRounding = 1e-9;
constexpr const char* kSpellings =
    R"(write a complex root as [-1, 2], {"re": -1, "im": 2} or "-1+2j")";

/// "-1+2j", "(-1+2j)", "-1 - 2i", "3j" or "-4".
Complex parse_complex(const Field& field) {
  std::string text = plain_text(field.string());
  if (text.starts_with('(') && text.ends_with(')')) text = text.substr(1, text.size() - 2);
  if (text.empty() || (to_lower(text.back()) != 'j' && to_lower(text.back()) != 'i')) {
    return parse_quantity(text, Dimension::number, "");
  }
  text.pop_back();
  if (text.ends_with('*')) text.pop_back();
  std::size_t split = 0;  // at the sign of the imaginary part
  for (std::size_t i = 1; i < text.size(); ++i) {
    if ((text[i] == '+' || text[i] == '-') && to_lower(text[i - 1]) != 'e') split = i;
  }
  std::string imaginary = text.substr(split);
  if (imaginary.starts_with("+ ") || imaginary.starts_with("- ")) imaginary.erase(1, 1);
  if (imaginary.empty() || imaginary == "+" || imaginary == "-") imaginary += '1';
  return {split == 0 ? 0 : parse_quantity(text.substr(0, split), Dimension::number, ""),
          parse_quantity(imaginary, Dimension::number, "")};
}

Complex read_root(const Field& field) {
  if (field.is_object()) {
    field.allow_keys({"re|real", "im|imag"});
    return {field.required("re|real").number(), field.required("im|imag").number()};
  }
  if (field.is_array()) {
    const Vector parts = field.numbers();
    if (parts.size() == 1) return parts[0];
    if (parts.size() == 2) return {parts[0], parts[1]};
    field.fail(fmt::format("a list of {} numbers is not a root", parts.size()), kSpellings);
  }
  if (!field.is_string()) return field.number();
  try {
    return parse_complex(field);
  } catch (const Error&) {
    field.fail(field.shown() + " is not a real or complex number", kSpellings);
  }
}

/// The entries of a list of roots. MATLAB wraps the list in another, so in its exports [[a, b]]
/// could be two real roots as well as one complex one.
std::vector<Field> root_fields(const Field& field, bool from_matlab) {
  const Field inner = unwrap(field);
  if (!inner.is_array()) return {inner};
  std::vector<Field> items = inner.items();
  const auto scalar = [](const Field& item) { return !item.is_array() && !item.is_object(); };
  const bool wrapped = field.items().size() == 1;
  if (!wrapped || items.size() != 2 || !scalar(items[0]) || !scalar(items[1])) return items;
  if (!from_matlab) return {inner};
  field.fail(fmt::format("[[{}, {}]] is ambiguous: it may be two real roots, or one as [re, im]",
                         items[0].shown(), items[1].shown()),
             R"(write real roots as a flat list, and a complex one as {"re": ..., "im": ...})");
}

/// Makes each complex root the exact conjugate of its partner.
void pair_up(std::vector<Complex>& roots, const std::vector<Field>& fields) {
  std::vector<bool> paired(roots.size());
  for (int i = 0; i < count(roots); ++i) {
    if (paired[i] || roots[i].imag() == 0) continue;
    const Complex wanted = std::conj(roots[i]);
    int partner = -1;
    double least = kRounding * std::abs(wanted);
    for (int j = count(roots) - 1; j > i; --j) {
      if (paired[j] || std::abs(roots[j] - wanted) > least) continue;
      least = std::abs(roots[j] - wanted);
      partner = j;
    }
    if (partner < 0) {
      fields[i].fail(
          fmt::format("the root {}{:+}j has no conjugate", roots[i].real(), roots[i].imag()),
          fmt::format("add \"{}{:+}j\"; real roots go in a flat list, as in [-1, -2]",
                      wanted.real(), wanted.imag()));
    }
    roots[partner] = wanted;
    paired[partner] = true;
  }
}

std::vector<Complex> read_roots(const Field& field, bool from_matlab) {
  const std::vector<Field> fields = root_fields(field, from_matlab);
  check_order(field, count(fields));
  std::vector<Complex> roots;
  for (const Field& item : fields) {
    const Complex root = read_root(item);
    if (std::abs(root) > bounds::kFastestZero) {
      item.fail(fmt::format("the size of this root is above {:g}", bounds::kFastestZero),
                "check the exponent, or leave the root out");
    }
    const bool real = std::abs(root.imag()) <= kRounding * std::abs(root.real());
    roots.push_back(real ? root.real() : root);
  }
  pair_up(roots, fields);
  return roots;
}

}  // namespace

ZeroPoleGain read_zero_pole_gain(const Field& plant) {
  const Field gain = unwrap(plant.required(plant_keys::kGain));
  if (gain.is_array() && !gain.items().empty()) refuse_several_channels(gain, "the gain is a list");
  const bool from_matlab = plant.optional(plant_keys::kSampleTime).has_value();
  const Field poles = plant.required(plant_keys::kPoles);
  ZeroPoleGain model;
  model.gain = gain.number(bounds::kCoefficient);
  model.poles = read_roots(poles, from_matlab);
  if (const auto zeros = plant.optional(plant_keys::kZeros)) {
    model.zeros = read_roots(*zeros, from_matlab);
  }
  if (model.zeros.size() >= model.poles.size()) {
    refuse_improper(poles, fmt::format("there are {} zeros and {} poles", model.zeros.size(),
                                       model.poles.size()));
  }
  return model;
}

}  // namespace posctl
