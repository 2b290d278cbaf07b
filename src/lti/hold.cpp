#include "lti/hold.hpp"

#include <array>

#include "core/error.hpp"
#include "core/limits.hpp"
#include "lti/cascade.hpp"
#include "lti/roots.hpp"

namespace posctl {
namespace {

template <class Real>
using ComplexOf = std::conditional_t<std::is_same_v<Real, Wide>, WideComplex, Complex>;

/// A lower triangular matrix.
template <class Real>
struct Triangle {
  using Scalar = ComplexOf<Real>;
  explicit Triangle(int size) : n(size), entries(size * (size + 1) / 2) {}
  Scalar& operator()(int i, int j) { return entries[i * (i + 1) / 2 + j]; }
  const Scalar& operator()(int i, int j) const { return entries[i * (i + 1) / 2 + j]; }
  int n;
  std::vector<Scalar> entries;
};

/// sum + a b
template <class Real>
Triangle<Real> plus_product(Triangle<Real> sum, const Triangle<Real>& a, const Triangle<Real>& b) {
  for (int i = 0; i < a.n; ++i) {
    for (int k = 0; k <= i; ++k) {
      if (a(i, k) == ComplexOf<Real>()) continue;
      for (int j = 0; j <= k; ++j) sum(i, j) += a(i, k) * b(k, j);
    }
  }
  return sum;
}

/// (I + a)(I + b) - I
template <class Real>
Triangle<Real> compose(const Triangle<Real>& a, const Triangle<Real>& b) {
  Triangle<Real> sum = a;
  sum.entries = add(a.entries, b.entries);
  return plus_product(std::move(sum), a, b);
}

/// exp(m t) - I, by a Taylor series and squaring. The far corner is tiny when sampling is fast, yet
/// it sets the zeros; the halvings beyond those that the norm asks for keep it accurate too.
template <class Real>
Triangle<Real> exp_minus_identity(Triangle<Real> m, const Real& t) {
  constexpr int kTerms = std::is_same_v<Real, double> ? 12 : 20;
  double norm = 1;
  for (const auto& entry : m.entries) {
    norm = std::max(norm, std::abs(static_cast<double>(entry.real())) +
                              std::abs(static_cast<double>(entry.imag())));
  }
  const int halvings = std::ilogb(norm * m.n) + (m.n > 6 ? 5 : 4);
  m.entries = scaled(m.entries, t * static_cast<Real>(std::ldexp(1.0, -halvings)));
  Triangle<Real> sum(m.n);
  for (int k = kTerms; k >= 1; --k) {
    sum = plus_product(m, m, sum);
    const Real share = Real(1) / static_cast<Real>(k);
    for (auto& entry : sum.entries) entry *= share;
  }
  for (int k = 0; k < halvings; ++k) sum = compose(sum, sum);
  return sum;
}

/// x' = x + change x + input u,  y = output x. State 0 is the previous input.
template <class Real>
struct Held {
  Triangle<Real> change;
  std::vector<ComplexOf<Real>> input;
  std::vector<ComplexOf<Real>> output;
  int delay;
};

template <class Real>
Held<Real> hold(const ZeroPoleGain& model, const Sampling& sampling) {
  using Scalar = ComplexOf<Real>;
  const int n = 1 + count(model.poles) + (sampling.averaged ? 1 : 0);
  const Real h = sampling.step;
  const auto per_step = [&](Complex rate) { return Scalar(h * rate.real(), h * rate.imag()); };

  // A chain of complex first-order sections, with one step as the unit of time.
  Triangle<Real> m(n);
  std::vector<Scalar> output{Scalar(1)};
  Wide gain = model.gain;
  for (const Section& section : group_into_sections(model.zeros, model.poles)) {
    for (int k = 0; k < count(section.poles); ++k) {
      const int i = count(output);
      std::copy(output.begin(), output.end(), &m(i, 0));
      m(i, i) = per_step(section.poles[k]);
      const double pole_size = std::max(1.0, std::abs(section.poles[k]) * sampling.step);
      Real scale = pole_size;
      if (k < count(section.zeros)) {
        output.push_back(m(i, i) - per_step(section.zeros[k]));
        scale = std::min(1.0, pole_size / (1e-300 + std::abs(section.zeros[k]) * sampling.step));
      } else {
        output.assign(i, Scalar());
        output.emplace_back(1);
        gain *= h;
      }
      output = scaled(output, scale);
      gain /= scale;
    }
  }
  if (sampling.averaged) {
    std::copy(output.begin(), output.end(), &m(n - 1, 0));
    output.assign(n - 1, Scalar());
    output.emplace_back(1);
  }

  // The previous input acts for `fraction` of the step, and the new one for the rest.
  const double steps = sampling.delay / sampling.step;
  if (!(steps < 1e8)) throw input_error("plant.delay", "is too many samples long", "Shorten it.");
  const int whole = static_cast<int>(steps + 1e-9);
  const Real fraction = steps - whole < 1e-9 ? 0 : steps - whole;
  Held<Real> held{exp_minus_identity(m, 1 - fraction), std::vector<Scalar>(n),
                  scaled(output, static_cast<Real>(gain)), whole};
  for (int i = 0; i < n; ++i) std::swap(held.input[i], held.change(i, 0));
  if (fraction > 0) held.change = compose(held.change, exp_minus_identity(m, fraction));
  held.input[0] = Scalar(1);
  held.change(0, 0) = Scalar(-1);
  if (sampling.averaged) held.change(n - 1, n - 1) = Scalar(-1);
  return held;
}

std::vector<Complex> sampled_poles(const ZeroPoleGain& model, const Sampling& sampling) {
  std::vector<Complex> poles(sampling.filter.poles.begin(), sampling.filter.poles.end());
  for (const Complex pole : model.poles) poles.push_back(std::exp(pole * sampling.step));
  std::erase_if(poles, [](Complex z) { return std::abs(z) < 1e-100; });
  return poles;
}

}  // namespace

Complex SpeedFilter::response(const Point& point) const {
  Complex value = 1;
  if (average_steps > 1) {
    // The sum of n powers of lambda, in a form that does not cancel near lambda = 1.
    const Complex half(point.log_radius / 2, -point.angle / 2);
    const double n = average_steps;
    if (half != 0.0) value = std::exp((n - 1) * half) * std::sinh(n * half) / (n * std::sinh(half));
  }
  for (const double pole : poles) value *= (1 - pole) * reciprocal(1.0 - pole * point.lambda);
  return value;
}

SampledSystem::SampledSystem(const ZeroPoleGain& model, const Sampling& sampling)
    : sampling_(sampling), poles_(sampled_poles(model, sampling)) {
  Held<double> held = hold<double>(model, sampling);
  delay_ = held.delay;
  change_ = std::move(held.change.entries);
  input_ = std::move(held.input);
  output_ = std::move(held.output);
}

Complex SampledSystem::response(const Point& point) const {
  // Pairs of doubles, because an array of std::complex would be cleared on every call.
  std::array<double, 2 * (limits::kOrder + 2)> x;
  const Complex delta = (1.0 - point.lambda) * reciprocal(point.lambda);
  const Complex* entry = change_.data();
  Complex y;
  for (int i = 0; i < count(input_); ++i) {
    Complex state = input_[i];
    for (int j = 0; j < i; ++j) state += *entry++ * Complex(x[2 * j], x[2 * j + 1]);
    state *= reciprocal(delta - *entry++);
    x[2 * i] = state.real();
    x[2 * i + 1] = state.imag();
    y += output_[i] * state;
  }
  if (sampling_.filter.average_steps > 1 || !sampling_.filter.poles.empty())
    y *= sampling_.filter.response(point);
  return y * point.power(delay_);
}

SampledSystem SampledSystem::scaled_by(double gain) const {
  SampledSystem result = *this;
  result.output_ = scaled(output_, gain);
  return result;
}

Complex PulseTransfer::response(const Point& point) const {
  Complex value = gain * point.power(delay);
  for (int i = 0; i < std::max(count(zeros), count(poles)); ++i) {
    if (i < count(zeros)) value *= 1.0 - zeros[i] * point.lambda;
    if (i < count(poles)) value *= reciprocal(1.0 - poles[i] * point.lambda);
  }
  return value;
}

PulseTransfer pulse_transfer(const ZeroPoleGain& model, const Sampling& sampling) {
  for (const Complex pole : model.poles) {
    if (pole.real() * sampling.step > 20) {
      throw infeasible("ill_conditioned", "plant",
                       "an unstable mode grows more than 1e8 times in one sample",
                       "Raise samples_per_period or the speed.");
    }
  }
  const Held<Wide> held = hold<Wide>(model, sampling);
  const int n = held.change.n;
  // Without a fraction of dead time, the previous input is no state.
  bool fractional = false;
  for (int i = 1; i < n; ++i) fractional = fractional || held.change(i, 0) != WideComplex();
  const int first = fractional ? 0 : 1;

  // Forward substitution with the denominators multiplied out: state i is
  // numerators[i] / prod_{k <= i} (delta - change(k, k)).
  std::vector<WideComplexPoly> numerators(n);
  const auto horner = [&](WideComplexPoly sum, const WideComplex* row, int end) {
    for (int j = first; j < end; ++j) {
      sum = add(multiply({-held.change(j, j), Wide(1)}, sum), numerators[j], row[j]);
    }
    return sum;
  };
  for (int i = first; i < n; ++i) numerators[i] = horner({held.input[i]}, &held.change(i, 0), i);
  const WidePoly num = trimmed(real_part(horner({}, held.output.data(), n)));

  PulseTransfer result;
  result.poles = sampled_poles(model, sampling);
  result.delay = held.delay + n - first - (count(num) - 1);
  result.gain = num.empty() ? 0 : static_cast<double>(num.back());
  for (const double pole : sampling.filter.poles) result.gain *= 1 - pole;
  for (const WideComplex& delta : wide_roots(num)) {
    if (magnitude(delta + Wide(1)) > 1e-25) result.zeros.push_back(narrow(delta + Wide(1)));
  }
  return result;
}

}  // namespace posctl
