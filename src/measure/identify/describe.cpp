// The part of review.hpp that turns a fit into figures.
#include "measure/identify/review.hpp"
#include "measure/identify/robust.hpp"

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

MeasuredOrder measure_term(const Estimate& estimate, int index, const Record& record) {
  const auto phasor = [&](const Model& model) {
    const Term& term = model.terms[index];
    return Complex(term.sine, term.cosine) / (term.kind == Term::Kind::sensor ? 1 : model[kGain]);
  };
  const Complex centre = phasor(estimate.model);
  Term scaled = estimate.model.terms[index];
  scaled.sine = centre.real();
  scaled.cosine = centre.imag();
  return {scaled.order,
          measure(estimate, [&](const Model& model) { return std::abs(phasor(model)); }),
          {phase_from_zero(scaled, record), estimate.interval([&](const Model& model) {
             return std::arg(phasor(model) / centre);
           })}};
}

void add_loads(const Fit& fit, Identification& result) {
  const Vector pushes = load_pushes(fit);
  if (pushes.empty()) return;
  const std::vector<Row>& rows = fit.record().rows;
  Range all{kInfinity, -kInfinity};
  for (int first = 0, end = 0; first < count(rows); first = end) {
    constexpr double kTail = 0.01;  // of the rows: those just after a step hardly know their load
    Vector loads;
    for (; end < count(rows) && rows[end].log == rows[first].log; ++end)
      loads.push_back(-pushes[end] / fit.model()[kGain]);
    const Range span{quantile(loads, kTail), quantile(loads, 1 - kTail)};
    result.loads.push_back(span);
    all = {std::min(all.min, span.min), std::max(all.max, span.max)};
  }
  result.load = {(all.min + all.max) / 2, (all.max - all.min) / 2};
}

}  // namespace

double phase_from_zero(const Term& term, const Record& record) {
  const double shift = term.free_order ? term.order * record.origin : 0;
  return std::remainder(std::atan2(term.cosine, term.sine) - shift, kTwoPi);
}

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
    result.lag->interval = Model::kAboutEqual * result.lag->value;
    result.time_constant->interval += result.lag->interval;
    result.acceleration.interval += Model::kAboutEqual * std::abs(result.acceleration.value);
  }
  result.delay = plain(kDelay);
  if (model.has[kModeFrequency])
    result.resonance = {plain(kModeFrequency, kTwoPi), plain(kModeDamping)};
  if (model.has[kFriction]) {
    result.friction = in_input(kFriction);
    result.friction->value = std::abs(result.friction->value);  // a size, whatever the gain's sign
  }
  if (model.has[kLoad]) result.load = in_input(kLoad);
  add_loads(fit, result);

  const bool has_angle = fit.record().has_angle;
  result.highest_order = has_angle ? reach.highest : 0;
  result.separates = has_angle && reach.sensor;
  const std::array by_kind{&result.ripple, &result.sensor_error, &result.per_input};
  for (int i = 0; i < count(model.terms) && has_angle; ++i) {
    by_kind[static_cast<int>(model.terms[i].kind)]->push_back(
        measure_term(estimate, i, fit.record()));
  }
  for (auto* terms : by_kind) std::ranges::sort(*terms, {}, &MeasuredOrder::order);
  result.travel = fit.record().travel;

  result.fits_angle = fit.record().reads_angle;
  const Likelihood likelihood = fit.likelihood();
  result.noise = likelihood.noise;
  result.outliers = likelihood.outliers;
  result.inputs = fit.record().inputs;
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
