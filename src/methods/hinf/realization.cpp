#include "methods/hinf/realization.hpp"

#include "core/error.hpp"
#include "core/text.hpp"

namespace posctl {
namespace {

constexpr double kNegligible = 1e-14;
constexpr int kShortFilter = 64;
constexpr int kLongestFilter = 8192;

/// The samples after which zero^n is negligible.
int span_of(Complex zero, int window) {
  const double decay = -std::log(std::abs(zero));
  return decay * window > -std::log(kNegligible)
             ? static_cast<int>(std::ceil(-std::log(kNegligible) / decay))
             : window;
}

/// Takes the slow zeros' partial fractions out of num / den, and returns them as modes. Slow zeros
/// that nearly coincide have huge residues that cancel, and are left in.
std::vector<WindowMode> split_off_modes(const std::vector<Complex>& zeros, int window,
                                        WidePoly& num, WidePoly& den) {
  std::vector<WindowMode> modes;
  for (const Complex zero : zeros) {
    const int span = span_of(zero, window);
    const auto crowds = [&](Complex other) { return std::abs(other - zero) * span < 0.5; };
    if (zero.imag() < 0 || span <= kShortFilter || std::ranges::count_if(zeros, crowds) > 1)
      continue;

    const WideComplex x = widen(zero);
    const bool pair = zero.imag() > 0;
    const WidePoly factor = pair ? monic({zero, std::conj(zero)}) : monic({zero});
    den = quotient(den, factor);
    const WideComplex residue =
        evaluate(num, x) / (evaluate(den, x) * (pair ? x - conj(x) : Wide(1)));
    const WidePoly part = pair ? WidePoly{-2 * (residue * conj(x)).real(), 2 * residue.real()}
                               : WidePoly{residue.real()};
    num = quotient(add(num, multiply(part, den), -1), factor);
    modes.push_back({zero - 1.0, narrow(residue) * (pair ? 2.0 : 1.0), span});
  }
  return modes;
}

/// The polynomial part of lambda^L a+ g / (lambda^m b+).
void set_tail(HinfTables& tables, const FactoredPlant& plant, WidePoly num,
              int samples_per_period) {
  WidePoly den = plant.b_plus;
  const int window = samples_per_period - plant.m;
  const double scale = std::min(one_norm(num), 1.0) / one_norm(den);
  tables.modes = split_off_modes(reciprocals(plant.bad_zeros), window, num, den);
  tables.window = tables.modes.empty() ? 0 : window;

  // Its coefficients from the highest power down.
  const int top = window + count(num) - count(den);
  const int terms = std::min(top + 1, kLongestFilter + count(num));
  WidePoly taps = series(reversed(num), reversed(den), terms);
  while (!taps.empty() && magnitude(taps.back()) < kNegligible * scale) taps.pop_back();
  if (count(taps) == terms && terms <= top) {
    throw infeasible("ill_conditioned", "samples_per_period",
                     fmt::format("with repeated zeros in the right half plane, {} samples a period "
                                 "need a filter of more than {} taps",
                                 samples_per_period, kLongestFilter),
                     fmt::format("Use {} or fewer.", kLongestFilter));
  }
  if (taps.empty()) {
    tables.tail = {0};
    tables.tail_delay = samples_per_period - 1;
    return;
  }
  const int lowest = top + 1 - count(taps);
  tables.tail_delay = std::min(lowest, samples_per_period - 1);
  tables.tail = narrow(add({}, reversed(taps), 1, lowest - tables.tail_delay));
}

/// Without the last coefficients, if they are only rounding.
Vector significant(const WidePoly& p, double scale) {
  Vector result = narrow(p);
  while (!result.empty() && std::abs(result.back()) < 1e-18 * scale) result.pop_back();
  return result;
}

}  // namespace

HinfTables realize(const FactoredPlant& plant, const Interpolant& solution,
                   const Deadbeat& deadbeat, int samples_per_period) {
  HinfTables tables;
  tables.lag = narrow(deadbeat.lag);
  tables.model = significant(add(deadbeat.error, add({1}, deadbeat.lag, 1, 1), -1), 1);
  tables.feedforward_gain = 1 / (plant.gain * static_cast<double>(evaluate(plant.b_plus, Wide(1))));
  tables.feedforward = to_biquads(plant.whole.poles, plant.good_zeros);

  tables.inverse = to_biquads(plant.good_poles, plant.good_zeros);
  const WidePoly closed = multiply(plant.a_plus, solution.g);
  tables.head = significant(quotient(add(solution.h, closed, -1), plant.b_plus, plant.m), 1);
  set_tail(tables, plant, closed, samples_per_period);
  tables.head = scaled(tables.head, 1 / plant.gain);
  tables.tail = scaled(tables.tail, 1 / plant.gain);
  for (WindowMode& mode : tables.modes) mode.weight /= plant.gain;
  tables.recursion = narrow({solution.g.begin() + 1, solution.g.end()});
  return tables;
}

}  // namespace posctl
