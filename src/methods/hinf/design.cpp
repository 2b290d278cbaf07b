#include "core/error.hpp"
#include "methods/hinf/bezout.hpp"
#include "methods/hinf/checks.hpp"
#include "methods/hinf/method.hpp"
#include "methods/hinf/realization.hpp"
#include "tuning/assumptions.hpp"

namespace posctl {
namespace {

Rational ratio(const WidePoly& num, const WidePoly& den) {
  const Vector top = narrow(scaled(trimmed(num), 1 / den[0]));
  return {top.empty() ? Vector{0} : top, narrow(scaled(den, 1 / den[0]))};
}

/// Writes out (19), with the factors that cancel exactly already gone.
void set_polynomials(HinfController& law, const FactoredPlant& plant, const Bezout& bezout,
                     const Interpolant& solution, const Deadbeat& deadbeat,
                     int samples_per_period) {
  const auto& [g, h, infimum] = solution;
  const WidePoly b_minus = scaled(plant.b_minus, plant.gain);
  const WidePoly f =
      scaled(add({1}, multiply({1, -1}, deadbeat.lag), -1), 1 / evaluate(plant.b_plus, Wide(1)));
  const WidePoly closed = multiply(plant.a_minus, h);
  const auto without_bad_zeros = [&](const WidePoly& p) {
    return quotient(p, plant.b_plus, plant.m);
  };
  law.N = narrow(plant.whole.numerator());
  law.D = narrow(plant.whole.denominator());
  law.X = narrow(bezout.X);
  law.Y_prime = narrow(bezout.Y_prime);
  law.K1 = ratio(f, b_minus);

  // K2' = (Y' - G / D) / N
  law.K2_prime = ratio(without_bad_zeros(add(multiply(bezout.Y_prime, closed), g, -1)),
                       multiply(b_minus, closed));

  // C1 = K1 D / S and C2 = (1 - S) / (P S), with S = (1 - lambda^L) a+ g / h
  const WidePoly den = times_internal_model(multiply(b_minus, g), samples_per_period);
  const WidePoly m =
      add(h, times_internal_model(multiply(plant.a_plus, g), samples_per_period), -1);
  law.C1 = ratio(multiply(f, closed), den);
  law.C2 = ratio(multiply(without_bad_zeros(m), plant.a_minus), den);
}

}  // namespace

Draft HinfMethod::draft(const Drive& drive) const {
  const Spec& spec = drive.spec();
  const int samples = spec.samples_per_period;
  const Weight weight(options.weight_num, options.weight_den);
  check_sampling(drive, spec.speed);
  if (spec.sensor.timer().missing_edges > 0) {
    throw infeasible(
        "missing_edges", "sensor.missing_edges",
        "the method \"hinf\" inverts the plant from one edge to the next, which is not "
        "stable across a gap",
        "Set design.method to \"scheduled\".");
  }
  const FactoredPlant plant(pulse_transfer(drive.model(), drive.sampling(spec.speed)));
  check_sampled_plant(drive, plant);

  const Deadbeat deadbeat = solve_deadbeat(plant, options.rho, options.settling_steps);
  const Interpolant solution = solve_interpolation(plant, weight, samples, options.tolerance);
  const Bezout bezout = solve_bezout(plant, samples);

  HinfController law;
  law.rho = options.rho;
  law.settling_steps = deadbeat.settling_steps;
  law.J1 = deadbeat.cost;
  law.J1_limit = deadbeat_limit(plant, options.rho);
  law.J2_infimum = solution.infimum;
  law.tables = realize(plant, solution, deadbeat, samples);
  set_polynomials(law, plant, bezout, solution, deadbeat, samples);
  law.J2 = verify(drive, plant, options, law, bezout.residual);
  std::vector<std::string> warnings = disappointments(drive, plant, law);
  return {
      std::make_shared<HinfController>(std::move(law)), std::nullopt, std::move(warnings),
      "The paper's controller is fixed, so it suits speeds near the design speed. For a wide "
      "range set design.method to \"scheduled\", or to \"harmonic\" if you have a fixed-rate PI."};
}

}  // namespace posctl
