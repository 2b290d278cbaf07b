#include "methods/hinf/checks.hpp"

#include "analysis/peak.hpp"
#include "analysis/stability.hpp"
#include "core/error.hpp"
#include "core/text.hpp"
#include "methods/hinf/nevanlinna_pick.hpp"

namespace posctl {
namespace {

void require(bool holds, const std::string& otherwise) {
  if (holds) return;
  throw infeasible(
      "not_verified", "samples_per_period",
      "the design fails its own check, because the problem is too ill-conditioned: " + otherwise,
      "Lower samples_per_period, drop the plant's fastest modes, or use the method "
      "\"scheduled\".");
}

/// The largest gap between the plant's response to the feedforward and the promised response.
double tracking_gap(const Loop& loop, const HinfTables& tables) {
  double gap = 0;
  const double longest = kPi / (8 + count(tables.lag) + count(tables.model));
  for (const double angle : graded_angles({{1, 1e-6}}, longest, 0.5)) {
    const Point point(angle + 1e-6);
    const Complex change = 1.0 - point.lambda;
    const Complex shaped = 1.0 - change * evaluate(tables.lag, point.lambda);
    const Complex promised = point.lambda * shaped - change * evaluate(tables.model, point.lambda);
    const Complex actual = loop.plant.response(point) * tables.feedforward_gain *
                           response(tables.feedforward, point) * shaped;
    const double miss = std::abs(actual - promised) / std::max(1.0, std::abs(promised));
    if (!(miss <= gap)) gap = miss;
  }
  return gap;
}

/// About the largest gain from the measured speed to the input.
double noise_gain(const Loop& loop) {
  double largest = 0;
  for (const double angle : graded_angles({}, kPi / 64, 1)) {
    const Point point(std::max(angle, kTwoPi / loop.steps_per_period) -
                      1e-3 / loop.steps_per_period);
    const Split num = loop.feedback.at(point).num;
    largest = std::max(largest, std::abs(num.now + point.power(loop.feedback.memory) * num.later));
  }
  return largest;
}

/// Whether doubles can hold the polynomials of the controller file. The tables do not depend on it.
bool polynomials_suffice(const FactoredPlant& plant, const HinfController& law) {
  return polynomials_hold(plant.whole) && one_norm(widen(law.Y_prime)) < 1e9;
}

}  // namespace

double verify(const Drive& drive, const FactoredPlant& plant, const HinfOptions& options,
              const HinfController& law, double bezout_residual) {
  bool finite = std::isfinite(law.J1) && std::isfinite(law.J1_limit);
  for (const Vector* p : {&law.N, &law.X, &law.Y_prime, &law.K1.num, &law.K2_prime.num,
                          &law.K2_prime.den, &law.C1.num, &law.C2.num, &law.C2.den}) {
    finite = finite && std::ranges::all_of(*p, [](double c) { return std::isfinite(c); });
  }
  require(finite, "a coefficient overflows");
  require(bezout_residual < 1e-10 || !polynomials_suffice(plant, law),
          "the Bezout identity (16) is met only to " + figure(bezout_residual, 2));
  require(law.J1 >= law.J1_limit * (1 - 1e-4), "the step's cost J1 comes out below its own limit");

  const Loop loop = close_loop(drive, law, drive.spec().speed);
  const double gap = tracking_gap(loop, law.tables);
  require(gap < 1e-6, "the step response is off the dead-beat one by " + figure(gap, 2));
  require(is_stable(loop), "the loop is not stable");

  // S / (1 - lambda^L) has the numerator g.
  const double j2 = peak(
                        loop,
                        [&](const LoopSample& sample) {
                          const Complex lambda = sample.point.lambda;
                          return Split{sample.den.now * evaluate(options.weight_num, lambda) /
                                           evaluate(options.weight_den, lambda),
                                       0};
                        },
                        features_at(Weight(options.weight_num, options.weight_den).poles), 1e-7)
                        .value;
  require(j2 <= law.J2_infimum * (1 + options.tolerance) && j2 >= law.J2_infimum * (1 - 1e-5),
          fmt::format("the peak weighted gain J2 is {}, and at best {}", figure(j2, 7),
                      figure(law.J2_infimum, 7)));
  return std::max(j2, law.J2_infimum);
}

std::vector<std::string> disappointments(const Drive& drive, const FactoredPlant& plant,
                                         const HinfController& law) {
  const Spec& spec = drive.spec();
  const double samples = spec.samples_per_period;
  std::vector<std::string> warnings;
  const auto slowest = [](const std::vector<Complex>& roots) {
    return roots.empty() ? Complex()
                         : std::ranges::max(roots, {}, [](Complex z) { return std::abs(z); });
  };
  const auto per_period = [&](Complex root) { return std::pow(std::abs(root), samples); };

  if (const Complex pole = slowest(plant.good_poles); per_period(pole) > 0.5) {
    warnings.push_back(fmt::format(
        "the controller cancels a {} mode of the plant (z = {}), which a load step still excites "
        "and which keeps {} of its size each period. The method \"scheduled\" adds feedback.",
        pole.imag() == 0 ? "slow" : "ringing", figure(pole, 5), figure(per_period(pole), 3)));
  }
  std::vector<Complex> ringing = plant.good_zeros;
  std::erase_if(ringing,
                [&](Complex z) { return z.imag() == 0 && z.real() > 0 && per_period(z) < 0.5; });
  if (const Complex zero = slowest(ringing);
      per_period(zero) > 0.5 || (zero.real() < 0 && std::abs(zero) > 0.8)) {
    warnings.push_back(fmt::format(
        "the controller cancels a zero of the plant (z = {}), so the input has a {} mode that the "
        "samples do not show. The method \"scheduled\" does not cancel it.",
        figure(zero, 5), zero.imag() == 0 && zero.real() > 0 ? "slow" : "ringing"));
  }

  const Loop loop = close_loop(drive, law, spec.speed);
  const double gain = noise_gain(loop);
  const double first = std::abs(plant.whole.response(Point(0.999 * kTwoPi / samples)));
  const bool saturates =
      spec.actuator && gain * 1e-3 * spec.speed > spec.actuator->max - spec.actuator->min;
  if (gain * first > 300 || saturates) {
    warnings.push_back(fmt::format(
        "the input will be huge: 1 rad/s of noise on the measured speed moves it by up to {}, "
        "which "
        "is {} times what a ripple of order 1 needs. Lower samples_per_period, or use the method "
        "\"scheduled\".",
        figure(gain, 3), figure(gain * first, 2)));
  }
  if (law.J1 > 100 * law.J1_limit) {
    warnings.push_back(
        fmt::format("a set-point step will be violent, with a huge input: its cost J1 is {} times "
                    "the least, because {} samples are too few for this plant. Raise "
                    "design.settling_steps, or lower samples_per_period.",
                    figure(law.J1 / law.J1_limit, 2), law.settling_steps));
  }
  if (one_norm(plant.b_plus) > 1e4 * magnitude(evaluate(plant.b_plus, Wide(1)))) {
    warnings.emplace_back(
        "slow zeros in the right half plane multiply the rounding of a float more than 10000 times "
        "when the set point changes. Use --precision double, or lower samples_per_period.");
  }
  if (const double peak = peak_sensitivity(loop).value; peak > 6) {
    warnings.push_back(fmt::format(
        "the peak sensitivity is {}, so little model error is tolerated. The plant's dead time and "
        "its unstable poles and zeros, or the weight, force it.",
        figure(peak, 3)));
  }
  if (!polynomials_suffice(plant, law)) {
    warnings.emplace_back(
        "for this plant the polynomials in the controller file (N, D, C1, C2 and the "
        "others) "
        "lose accuracy when rounded to double. Use its \"tables\", as codegen and simulate do.");
  }
  return warnings;
}

}  // namespace posctl
