// The first half of review.hpp.
#include "measure/identify/review.hpp"

namespace posctl::identification {
namespace {

std::string form_of(const Model& model) {
  if (model.mode_alone) return "two lags that ring, and a dead time";
  const bool lag = model.has[kLag];
  const std::string lags = model.has[kDamping] ? (lag ? "two lags" : "one lag")
                                               : (lag ? "an integrator, a lag" : "an integrator");
  return lags + (model.has[kModeFrequency] ? ", a resonance" : "") + " and a dead time";
}

Measured measure(const Estimate& estimate, const std::function<double(const Model&)>& quantity) {
  return {quantity(estimate.model), estimate.interval(quantity)};
}

MeasuredOrder measure_term(const Estimate& estimate, int index, double origin) {
  const auto phasor = [&](const Model& model) {
    const Term& term = model.terms[index];
    return Complex(term.sine, term.cosine) / (term.of_sensor ? 1 : model[kGain]);
  };
  const Term& term = estimate.model.terms[index];
  const Complex centre = phasor(estimate.model);
  const double shift = term.whole() ? 0 : term.order * origin;
  const double doubt =
      estimate.interval([&](const Model& model) { return std::arg(phasor(model) / centre); });
  return {term.order,
          measure(estimate, [&](const Model& model) { return std::abs(phasor(model)); }),
          {std::remainder(std::arg(centre) - shift, kTwoPi), doubt}};
}

}  // namespace

Identification describe(const Fit& fit, const LeastSquares& sums, const OrderReach& reach) {
  const Model& model = fit.model();
  const Estimate estimate = fit.estimate(sums);
  const auto plain = [&](Parameter parameter, double unit = 1) {
    return measure(estimate, [&](const Model& m) { return m[parameter] / unit; });
  };
  const auto in_input = [&](Parameter parameter) {
    return measure(estimate, [&](const Model& m) { return m[parameter] / m[kGain]; });
  };
  Identification result;
  result.form = form_of(model);
  result.model = model.transfer_function();
  if (model.has[kLag] && !model.ripple_at_input) result.states = model.state_space();
  result.acceleration = plain(kGain);
  if (model.has[kDamping] || model.mode_alone) {
    result.gain = measure(estimate, [](const Model& m) {
      const TransferFunction response = m.transfer_function();
      return response.num.back() / response.den.back();
    });
  }
  if (model.has[kDamping])
    result.time_constant = measure(estimate, [](const Model& m) { return 1 / m[kDamping]; });
  if (model.has[kLag]) result.lag = plain(kLag);
  if (model.lags_coincide() && result.lag &&
      result.time_constant) {  // Only their sum is known well.
    result.lag->interval = 0.2 * result.lag->value;
    result.time_constant->interval += result.lag->interval;
    result.acceleration.interval += 0.2 * std::abs(result.acceleration.value);
  }
  result.delay = plain(kDelay);
  if (model.has[kModeFrequency])
    result.resonance = {plain(kModeFrequency, kTwoPi), plain(kModeDamping)};
  if (model.has[kFriction]) {
    result.friction = in_input(kFriction);
    result.friction->value = std::abs(result.friction->value);  // a size, whatever the gain's sign
  }
  if (model.has[kLoad]) result.load = in_input(kLoad);

  const bool has_angle = fit.record().has_angle;
  result.highest_order = has_angle ? reach.highest : 0;
  result.separates = has_angle && reach.sensor;
  for (int i = 0; i < count(model.terms) && has_angle; ++i) {
    (model.terms[i].of_sensor ? result.sensor_error : result.ripple)
        .push_back(measure_term(estimate, i, fit.record().origin));
  }
  std::ranges::sort(result.ripple, {}, &MeasuredOrder::order);
  std::ranges::sort(result.sensor_error, {}, &MeasuredOrder::order);

  result.fits_angle = fit.record().reads_angle;
  result.noise = fit.likelihood().noise;
  result.step = fit.record().step;
  result.speeds = usual_speeds(fit.record());
  if (has_angle) {
    result.replay = replay(fit);
  } else {  // The fit shown is that of what is reported.
    Fit alone = fit;
    Model without_terms = model;
    without_terms.terms.clear();
    alone.replace(without_terms);
    result.replay = replay(alone);
  }
  return result;
}

}  // namespace posctl::identification
