#include "measure/identify/model.hpp"

namespace posctl::identification {
namespace {

/// Times (a s + b).
Vector times(const Vector& polynomial, double a, double b) {
  Vector product(polynomial.size() + 1);
  for (int i = 0; i < count(polynomial); ++i) {
    product[i] += a * polynomial[i];
    product[i + 1] += b * polynomial[i];
  }
  return product;
}

Complex at(const Vector& polynomial, Complex s) {
  Complex sum = 0;
  for (const double coefficient : polynomial) sum = sum * s + coefficient;
  return sum;
}

}  // namespace

std::vector<Parameter> Model::parameters() const {
  std::vector<Parameter> list;
  for (int i = 0; i < kParameters; ++i)
    if (has[i]) list.push_back(static_cast<Parameter>(i));
  return list;
}

std::vector<double*> Model::unknowns() {
  std::vector<double*> list;
  for (const Parameter parameter : parameters()) list.push_back(&value[parameter]);
  for (Term& term : terms) {
    list.insert(list.end(), {&term.sine, &term.cosine});
    if (term.free_order) list.push_back(&term.order);
  }
  return list;
}

TransferFunction Model::transfer_function() const {
  TransferFunction model{{1}, {1}};
  if (has[kModeFrequency]) {
    const double w = value[kModeFrequency];
    model.den = {1 / (w * w), 2 * value[kModeDamping] / w, 1};
    if (mode_alone) return {{value[kGain] / w}, model.den};
    model.num = times({value[kModeShare] / (w * w), value[kModeSkew] / w}, 1, value[kDamping]);
    for (int i = 0; i < 3; ++i) model.num[i] += model.den[i];
  }
  for (double& coefficient : model.num) coefficient *= value[kGain];
  model.den = times(model.den, 1, value[kDamping]);
  if (has[kLag]) model.den = times(model.den, value[kLag], 1);
  return model;
}

StateSpace Model::state_space() const {
  // The states: the rigid shaft's speed, the mode's two, and i.
  const int states = 1 + (has[kModeFrequency] ? 2 : 0) + (has[kLag] ? 1 : 0);
  StateSpace model{Matrix(states, Vector(states)), Vector(states), Vector(states), Vector(states)};
  model.A[0][0] = 0 - value[kDamping];
  model.C[0] = 1;
  model.E[0] = value[kGain];
  if (has[kModeFrequency]) {
    const double w = value[kModeFrequency];
    model.A[1][2] = w;
    model.A[2][1] = -w;
    model.A[2][2] = -2 * value[kModeDamping] * w;
    model.C[1] = value[kModeSkew];
    model.C[2] = value[kModeShare];
    model.E[2] = value[kGain];
  }
  if (!has[kLag]) {
    model.B = model.E;
    return model;
  }
  for (int i = 0; i < states; ++i) model.A[i].back() = model.E[i];
  model.A.back().back() = -1 / value[kLag];
  model.B.back() = 1 / value[kLag];
  return model;
}

Complex Model::response(double frequency) const {
  const TransferFunction model = transfer_function();
  const Complex s(0, frequency);
  return at(model.num, s) / at(model.den, s) * std::exp(-s * value[kDelay]);
}

}  // namespace posctl::identification
