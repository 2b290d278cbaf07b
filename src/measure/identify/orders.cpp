// The second half of orders.hpp: what to try in the regression.
#include "measure/identify/orders.hpp"

#include "measure/identify/candidates.hpp"
#include "measure/identify/selection.hpp"

namespace posctl::identification {
namespace {

constexpr int kSensorOrders = 32;
/// The model is not good to less than this share of the input's swing.
constexpr double kFinestRipple = 1e-4;

/// The least ripple that could show at its own frequency. A smaller term that seems clear has only
/// fitted the model's own errors, by the little of it that leaks to low frequencies.
std::function<double(double)> least_visible(const Fit& fit, const Likelihood& likelihood) {
  const Record& record = fit.record();
  const Model& model = fit.model();
  // Three deviations of a sine's amplitude in the reading. A resonance may lift any order.
  const double reading =
      model.has[kModeFrequency] ? 0 : 3 * likelihood.noise * std::sqrt(2 / likelihood.observations);
  const double floor =
      kFinestRipple * std::abs(model[kGain]) * (record.inputs.max - record.inputs.min);
  return [=, speed = usual_speeds(record).min, damping = model[kDamping],
          reads_angle = record.reads_angle](double order) {
    const double frequency = order * speed;
    return std::max(floor,
                    reading * std::hypot(frequency, damping) * (reads_angle ? frequency : 1));
  };
}

/// The errors times the input's departure from its mean. Ripple per input stays in them even where
/// opposite loads cancel it in the errors themselves.
Vector times_input(const Record& record, Vector errors) {
  double mean = 0;
  for (const Row& row : record.rows) mean += row.input / count(record.rows);
  for (int k = 0; k < count(errors); ++k) errors[k] *= record.rows[k].input - mean;
  return errors;
}

/// `orders` has the clearest first.
Vector without_side_bands(const Vector& orders) {
  Vector kept;
  for (const double order : orders) {
    const auto is_carrier = [&](double other) {
      return other > kUsualOrders && std::abs(order - other) <= kUsualOrders;
    };
    if (order <= kUsualOrders || std::ranges::none_of(kept, is_carrier)) kept.push_back(order);
  }
  return kept;
}

std::vector<Term> with_proposals(const Fit& fit, const Vector& errors, const OrderReach& reach) {
  const Record& record = fit.record();
  Vector orders = orders_to_try(record, fit.periodic(), errors, reach);
  if (fit.model().load != Load::fixed) {
    const Vector more = orders_to_try(record, fit.periodic(), times_input(record, errors), reach);
    orders.insert(orders.end(), more.begin(), more.end());
  }
  const bool per_input = reach.per_input || fit.model().load != Load::fixed;
  std::vector<Term> terms = fit.model().terms;
  for (const Term& term : terms) orders.insert(orders.begin(), term.order);
  if (!reach.side_bands) orders = without_side_bands(orders);
  for (const double order : orders) {
    const bool free_order = !record.travel && order != std::round(order);
    propose(terms, {Term::Kind::ripple, order, free_order});
    if (free_order) continue;
    if (reach.sensor && order <= kSensorOrders) propose(terms, {Term::Kind::sensor, order});
    if (per_input) propose(terms, {Term::Kind::per_input, order});
  }
  return terms;
}

Regression regression_of(const Fit& fit, const Model& model, const Likelihood& likelihood) {
  const Record& record = fit.record();
  Regression regression{model.terms, fit.linearise(model), {}};
  for (const Parameter parameter : model.parameters()) {
    if (parameter != kFriction && parameter != kLoad)
      regression.shown_once.push_back(count(regression.parameters));
    regression.parameters.emplace_back();
    if (parameter >= kDamping && model[parameter] == 0) regression.parameters.back() = 0;  // bound
  }
  regression.series = record.travel.has_value();
  regression.usual_input = std::max(-record.inputs.min, record.inputs.max);
  regression.least_ripple = least_visible(fit, likelihood);
  return regression;
}

}  // namespace

Vector orders_to_try(const Record& record, const Periodic& periodic, const Vector& errors,
                     const OrderReach& reach) {
  Vector orders;
  const auto add = [&](double order) {
    if (order > 0 && order <= reach.highest) orders.push_back(order);
  };
  const double first = record.fundamental();
  for (int i = 1; i <= kUsualOrders; ++i) add(i * first);
  if (!record.travel) {
    std::ranges::for_each(suggest_orders(record, periodic, errors, reach), add);
    return orders;
  }
  // To the order finder, the series is the whole orders of a shaft that is geared up to it.
  Record geared = record;
  Periodic angles = periodic;
  for (Row& row : geared.rows) row.reading *= first;
  for (PeriodicRow& row : angles) row.angle *= first;
  // A sine that falls between two terms takes their neighbours too.
  for (const double i : suggest_orders(geared, angles, errors, {int(reach.highest / first)}))
    for (const int beside : {0, -1, 1, -2, 2}) add((i + beside) * first);
  return orders;
}

OrderReach travel_reach(const Record& record, double counts_per_rev) {
  const double rows_in_a_turn = kTwoPi / (usual_speeds(record).min * record.step);
  const double highest =
      std::min({rows_in_a_turn / 2, (counts_per_rev - 1) / 2, 1.0 * kHighestOrder});
  return {static_cast<int>(highest)};
}

LeastSquares settle_orders(Fit& fit, const OrderReach& reach) {
  for (int round = 0; round < kOrderRounds && reach.highest > 0; ++round) {
    Errors errors;
    const Likelihood likelihood = fit.likelihood(&errors);
    Model model = fit.model();
    model.terms = with_proposals(fit, errors.weighted, reach);
    const Regression regression = regression_of(fit, model, likelihood);
    model.terms = select_terms(regression);
    // The terms that were only tried come last, so the other sums stand.
    if (same_orders(model.terms, fit.model().terms))
      return fit.refine(regression.sums.first(count(model.unknowns())));
    const double before = score(fit);
    fit.replace(model);
    fit.refine();
    fit.tune_noise(Fit::kFar);
    fit.smooth_angles();
    fit.tune_noise(Fit::kFar);
    if (!(score(fit) < before)) break;
  }
  return fit.refine();
}

}  // namespace posctl::identification
