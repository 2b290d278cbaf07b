// A plant given as num and den.
#include <fmt/format.h>

#include <algorithm>

#include "drive/bounds.hpp"
#include "drive/plant/forms.hpp"
#include "drive/plant/scale.hpp"

namespace posctl {
namespace {

/// Without its leading zeros.
Vector read_polynomial(const Field& field) {
  const Field inner = unwrap(field);
  const std::vector<Field> items = inner.is_array() ? inner.items() : std::vector{inner};
  Vector coefficients;
  for (const Field& item : items) {
    if (item.is_array()) {
      refuse_several_channels(field, fmt::format("there are {} polynomials here", items.size()));
    }
    const double value = item.number(bounds::kCoefficient);
    if (value != 0 || !coefficients.empty()) coefficients.push_back(value);
  }
  if (coefficients.empty()) {
    field.fail("the polynomial is zero", "give its coefficients, in descending powers of s");
  }
  check_order(field, count(coefficients) - 1);
  return coefficients;
}

void check_leading(const Field& field, const Vector& coefficients) {
  if (std::abs(coefficients[0]) < 1 / bounds::kCoefficient.max ||
      largest_root(coefficients) > bounds::kFastestZero) {
    field.fail(
        fmt::format("the leading coefficient {} is too small to compute with", coefficients[0]),
        "check the exponents, or make it 0");
  }
}

/// SciPy's ss2tf finds num as a difference of two polynomials the size of den, so a leading zero
/// can come out as 1e-16 of den's coefficient. Left in, that is a zero at 1e19 rad/s, of either
/// sign. A coefficient is taken for such rounding if, at the fastest pole, its term is lost both
/// beside den's and beside the rest of num.
bool leads_with_rounding(const TransferFunction& model) {
  const double pole = largest_root(model.den);
  if (pole == 0 || model.num.size() > model.den.size()) return false;
  const double lead = std::abs(model.num[0]);
  double rest = 0;
  for (int k = 1; k < count(model.num); ++k) {
    rest = std::max(rest, std::abs(model.num[k]) / std::pow(pole, k));
  }
  const double den = std::abs(model.den[0]) * std::pow(pole, count(model.den) - count(model.num));
  return lead <= 1e-13 * den && lead < 1e-9 * rest;
}

}  // namespace

TransferFunction read_transfer_function(const Field& plant) {
  const Field num = plant.required(plant_keys::kNum);
  const Field den = plant.required(plant_keys::kDen);
  TransferFunction model{read_polynomial(num), read_polynomial(den)};
  check_leading(den, model.den);
  while (model.num[0] == 0 || leads_with_rounding(model)) model.num.erase(model.num.begin());
  check_leading(num, model.num);
  if (model.num.size() >= model.den.size()) {
    refuse_improper(num, fmt::format("num has degree {} and den has degree {}",
                                     model.num.size() - 1, model.den.size() - 1));
  }
  return model;
}

}  // namespace posctl
