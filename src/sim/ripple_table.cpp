#include "sim/ripple_table.hpp"

#include <algorithm>
#include <bit>

namespace posctl {

RippleTable::RippleTable(const std::vector<Harmonic>& harmonics, double period) {
  double highest = 1;
  for (const Harmonic& harmonic : harmonics) highest = std::max(highest, harmonic.order);
  const int n = static_cast<int>(std::bit_ceil(static_cast<unsigned>(32 * highest)));
  mask_ = n - 1;
  per_angle_ = n / period;
  wavenumber_ = highest * kTwoPi / period;

  Vector values(n);
  Vector slopes(n);
  for (const Harmonic& harmonic : harmonics) {
    if (harmonic.order != std::floor(harmonic.order)) {
      loose_.push_back({harmonic.order * kTwoPi / period, harmonic.amplitude, harmonic.phase});
      continue;
    }
    const double step = kTwoPi * harmonic.order / n;
    const Complex turn = std::polar(1.0, step);
    Complex phasor = harmonic.amplitude * std::polar(1.0, harmonic.phase);
    for (int i = 0; i < n; ++i, phasor *= turn) {
      values[i] += phasor.imag();
      slopes[i] += step * phasor.real();
    }
  }
  for (int i = 0; i < n; ++i) {
    const double rise = values[(i + 1) & mask_] - values[i];
    const double end_slope = slopes[(i + 1) & mask_];
    pieces_.push_back({values[i], slopes[i], 3 * rise - 2 * slopes[i] - end_slope,
                       slopes[i] + end_slope - 2 * rise});
  }
}

RippleTable::Value RippleTable::with_loose_terms(Value sum, double angle) const {
  for (const Harmonic& term : loose_) {
    const Complex phasor = std::polar(1.0, term.order * angle + term.phase);
    sum = {sum.value + term.amplitude * phasor.imag(),
           sum.slope + term.amplitude * term.order * phasor.real()};
  }
  return sum;
}

}  // namespace posctl
