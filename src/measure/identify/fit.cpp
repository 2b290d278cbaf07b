#include "measure/identify/fit.hpp"

namespace posctl::identification {
namespace {

constexpr int kSteps = 20;
/// A step that gains less deviance than this is shorter than one standard deviation.
constexpr double kSettled = 1;

/// Where one step may take a parameter.
Range reach(const Record& record, const Model& model, Parameter parameter) {
  const double x = model[parameter];
  const double h = record.step;
  switch (parameter) {
    case kDamping:  // Beyond 20 / h nothing is left of the lag in the next row.
      return {x * h > 0.1 ? x / 3 : 0, std::min(3 * x + 1 / h, 20 / h)};
    case kDelay:
      return {std::max(0.0, x / 2 - h / 2), 1.5 * x + h / 2};
    case kLag:
      return {std::max(x / 3, h / 50), 3 * x};
    case kModeFrequency:
      return {x / 1.15, std::min(1.15 * x, kPi / h)};
    case kModeDamping:
      return {std::max(x / 3, 1e-3), std::min(3 * x, 0.95)};
    default:
      return {-kInfinity, kInfinity};
  }
}

/// The least-squares step, with each parameter that would leave its reach pinned at the edge.
Vector bounded_step(const Record& record, const Model& model, const LeastSquares& sums,
                    Pins& pins) {
  const std::vector<Parameter> parameters = model.parameters();
  for (;;) {
    Vector step = sums.solve(pins).step;
    bool within = true;
    for (int i = count(parameters) - 1; i >= 0 && within; --i) {
      const Range range = reach(record, model, parameters[i]);
      const double x = model[parameters[i]];
      if (pins[i] || !(x + step[i] < range.min || x + step[i] > range.max)) continue;
      pins[i] = (x + step[i] < range.min ? range.min : range.max) - x;
      within = false;
    }
    if (within) return step;
  }
}

/// For each unknown; one of two lags that coincide is held.
Pins with_lag_held(const Model& model, Pins pins, int unknowns) {
  pins.resize(unknowns);
  const std::vector<Parameter> parameters = model.parameters();
  if (model.lags_coincide()) pins[std::ranges::find(parameters, kLag) - parameters.begin()] = 0;
  return pins;
}

bool same_terms(const Model& a, const Model& b) {
  if (a.ripple_lag() != b.ripple_lag()) return false;
  return std::ranges::equal(a.terms, b.terms, [](const Term& x, const Term& y) {
    return x.of_sensor == y.of_sensor && x.order == y.order && x.sine == y.sine &&
           x.cosine == y.cosine;
  });
}

}  // namespace

double Estimate::interval(const std::function<double(const Model&)>& quantity) const {
  Model moved = model;
  const std::vector<double*> unknowns = moved.unknowns();
  const double centre = quantity(model);
  Vector gradient(unknowns.size());
  for (int i = 0; i < count(unknowns); ++i) {
    const double x = *unknowns[i];
    const double nudge = 1e-6 * (x != 0 ? std::abs(x) : std::sqrt(scatter.formal[i][i]));
    if (!(nudge > 0)) continue;
    *unknowns[i] = x + nudge;
    gradient[i] = (quantity(moved) - centre) / nudge;
    *unknowns[i] = x;
  }
  return LeastSquares::kInterval * scatter.deviation(gradient);
}

Fit::Fit(Record& record, Model model)
    : record_(&record), model_(std::move(model)), periodic_(periodic_part(record, model_)) {}

Likelihood Fit::likelihood(Errors* errors) const {
  return identification::likelihood(*record_, periodic_, model_, errors);
}

void Fit::replace(Model model) {
  if (!same_terms(model, model_)) periodic_ = periodic_part(*record_, model);
  model_ = std::move(model);
}

void Fit::calm_angles() {
  if (!record_->reads_angle) return;
  Errors errors;
  likelihood(&errors);
  for (int k = 0; k < count(errors.noise); ++k)
    record_->rows[k].angle = record_->rows[k].reading - errors.noise[k];
  periodic_ = periodic_part(*record_, model_);
}

LeastSquares Fit::linearise_dynamics(Model other) const {
  other.terms.clear();
  return linearise(*record_, periodic_, other);
}

void Fit::solve_linear() {
  Model linear = model_;
  for (int i = kDamping; i < kParameters; ++i) linear.has[i] = false;  // held at their values
  const Vector change = linearise_dynamics(linear).solve().step;
  for (int i = 0; const Parameter parameter : linear.parameters())
    model_.value[parameter] += change[i++];
}

double Fit::step(const LeastSquares& sums, const Pins& pins) {
  const Model start = model_;
  const std::vector<Parameter> parameters = start.parameters();
  const double before = likelihood().deviance;
  Pins held = with_lag_held(start, pins, sums.unknowns());
  Vector change = bounded_step(*record_, start, sums, held);
  // If the step fails, go less far in what the model is not linear in, and solve for the rest.
  for (const double share : {0.3, 0.3, 0.0, 0.0}) {
    Model trial = start;
    const std::vector<double*> unknowns = trial.unknowns();
    for (int i = 0; i < count(change); ++i) *unknowns[i] += change[i];
    if (!std::ranges::all_of(change, [](double x) { return std::isfinite(x); })) break;
    replace(std::move(trial));
    double gained = before - likelihood().deviance;
    if (!(gained > 0)) {  // The valley may curve: go back down to its floor.
      solve_linear();
      gained = before - likelihood().deviance;
    }
    if (gained > -kSettled) return gained;
    for (int i = 0; i < count(parameters); ++i)
      if (parameters[i] >= kDamping) held[i] = share * change[i];
    change = sums.solve(held).step;
  }
  replace(start);
  return 0;
}

void Fit::refine_dynamics() {
  for (int i = 0; i < kSteps; ++i) {
    const double before = likelihood().deviance;
    step(linearise_dynamics(model_));
    tune_noise(4);
    if (!(before - likelihood().deviance > kSettled)) break;
  }
}

LeastSquares Fit::refine() { return refine(linearise(*record_, periodic_, model_)); }

LeastSquares Fit::refine(LeastSquares sums) {
  // What is left after a step is a small share of what it gained.
  for (int i = 0; i < kSteps && step(sums) > 100 * kSettled; ++i)
    sums = linearise(*record_, periodic_, model_);
  return sums;
}

void Fit::tune_noise(double factor) {
  // From a few cycles in the whole record, to where the reading's noise no longer matters.
  const double lowest = 10 / record_->duration();
  const double highest = 30 / record_->step;
  const double now = std::clamp(model_.noise_corner, lowest, highest);
  double low = std::log(std::max(lowest, now / factor));
  double high = std::log(std::min(highest, now * factor));
  const auto deviance = [&](double log_corner) {
    model_.noise_corner = std::exp(log_corner);
    return likelihood().deviance;
  };
  // Halve the bracket about the best point so far, until the corner is known to about 20 %.
  double best = std::isinf(factor) ? (low + high) / 2 : std::log(now);
  double least = deviance(best);
  for (double stride = (high - low) / 4; stride > 0.15; stride /= 2) {
    for (const double trial : {std::max(low, best - stride), std::min(high, best + stride)}) {
      const double found = trial == best ? least : deviance(trial);
      if (found >= least) continue;
      least = found;
      best = trial;
      break;
    }
  }
  model_.noise_corner = std::exp(best);
}

Estimate Fit::estimate(const LeastSquares& sums) const {
  const Pins held = with_lag_held(model_, {}, sums.unknowns());
  return {model_, sums.scatter(held, sums.solve(held))};
}

}  // namespace posctl::identification
