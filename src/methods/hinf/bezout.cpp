#include "methods/hinf/bezout.hpp"

#include "lti/newton_basis.hpp"

namespace posctl {
namespace {

NewtonBasis basis_on(int zeros, const std::vector<Complex>& others) {
  WideComplexPoly nodes(zeros);
  for (const Complex node : others) nodes.push_back(widen(node));
  return NewtonBasis(nodes);
}

}  // namespace

Bezout solve_bezout(const FactoredPlant& plant, int samples_per_period) {
  const WidePoly d = plant.whole.denominator();
  const WidePoly bad = add({}, plant.b_plus, 1, plant.m);

  // Y' = Y1 + lambda^m b+ Y2. Y1 interpolates at the bad zeros, where |lambda| <= 1.
  const NewtonBasis inner = basis_on(plant.m, reciprocals(plant.bad_zeros));
  const auto model = add(inner.one(), inner.power(samples_per_period), Wide(-1));
  const WidePoly y1 =
      real_part(inner.interpolant(inner.divide(inner.one(), inner.times(model, d))));

  // Y2 interpolates (1 / ((1 - lambda^L) D) - Y1) / (lambda^m b+) at the l good zeros. There
  // lambda^L overflows, so this is done in z, with ~ for a reversed polynomial:
  //   Y2~ = (z^(L + n + k + l - 1) / ((z^L - 1) D~) - z^l Y1~) / (lambda^m b+)~
  const int l = count(plant.good_zeros);
  const NewtonBasis outer = basis_on(0, plant.good_zeros);
  const auto outer_model = add(outer.power(samples_per_period), outer.one(), Wide(-1));
  const auto target = outer.divide(outer.power(samples_per_period + count(d) + count(bad) + l - 3),
                                   outer.times(outer_model, reversed(d)));
  const auto rest = add(target, outer.times(outer.power(l), reversed(y1)), Wide(-1));
  const WidePoly y2 = reversed(
      real_part(outer.interpolant(outer.divide(rest, outer.times(outer.one(), reversed(bad))))));

  Bezout result;
  result.Y_prime = add(y1, multiply(bad, y2));
  const WidePoly closed = times_internal_model(multiply(result.Y_prime, d), samples_per_period);
  // Each factor of N is divided out from the end at which that is stable.
  const WidePoly partial = quotient(add({1}, closed, -1), plant.b_plus, plant.m);
  result.X = series(partial, scaled(plant.b_minus, plant.gain), count(partial) - l);

  const WidePoly n = plant.whole.numerator();
  result.residual = one_norm(add(add(multiply(n, result.X), closed), {1}, -1)) /
                    (one_norm(n) * one_norm(result.X) + one_norm(closed));
  return result;
}

}  // namespace posctl
