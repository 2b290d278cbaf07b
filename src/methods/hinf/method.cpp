#include "methods/hinf/method.hpp"

#include <nlohmann/json.hpp>

#include "core/limits.hpp"
#include "drive/bounds.hpp"

namespace posctl {

namespace {

Vector read_weight_polynomial(const Field& field) {
  Vector coefficients;
  double largest = 0;
  for (const Field& item : field.list(limits::kOrder + 1)) {
    coefficients.push_back(item.number(bounds::kAnySign));
    largest = std::max(largest, std::abs(coefficients.back()));
  }
  if (largest < bounds::kTiny) {
    field.fail("the polynomial is zero, or too small to compute with",
               "give its coefficients in ascending powers of lambda, as in [1, -0.7]");
  }
  return coefficients;
}

Key polynomial_key(std::string_view name, Vector& coefficients, std::string description) {
  Key key = described_key(name, std::move(description),
                          R"({"type": ["number", "array"], "items": {"type": "number"}})");
  key.read = [&](const Field& field) { coefficients = read_weight_polynomial(field); };
  key.write = [&](Json& json) { json = coefficients; };
  return key;
}

}  // namespace

Keys HinfMethod::keys() {
  Key weight = object_key(
      "weight",
      {polynomial_key("num", options.weight_num, "Numerator, in ascending powers of lambda."),
       polynomial_key("den", options.weight_den, "Denominator, in ascending powers of lambda.")},
      "The stable weight W on the sensitivity, in the delay operator lambda; or a constant.");
  weight.read = [this, as_object = weight.read](const Field& field) {
    if (!field.is_number() && !field.is_string()) return as_object(field);
    options.weight_num = read_weight_polynomial(field);
  };
  return {std::move(weight).rules(R"({"type": ["object", "number"]})"),
          quantity_key("tolerance", options.tolerance, Dimension::fraction, {1e-6, 100},
                       "The robustness cost J2 may exceed its infimum by this share."),
          quantity_key("rho", options.rho, Dimension::number, bounds::kNotNegative,
                       "Cost of input against that of error, in a set-point step."),
          integer_key("settling_steps", options.settling_steps, 0, limits::kSettlingSteps,
                      "mu: samples until a set-point step is reached.")};
}

}  // namespace posctl
