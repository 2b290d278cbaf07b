#include "measure/identify/fit.hpp"

#include "measure/identify/selection.hpp"

namespace posctl::identification {
namespace {

constexpr int kSteps = 20;
/// A step that gains less deviance than this is shorter than one standard deviation.
constexpr double kSettled = 1;

/// Where one step may take a parameter: about as far as the model stays linear in it.
Range reach(const Record& record, const Model& model, Parameter parameter) {
  constexpr double kRatio = 3;
  constexpr double kDelayRatio = 1.5;
  constexpr double kModeRatio = 1.15;     // the width of a light mode's peak
  constexpr double kFastestDamping = 20;  // in a row: nothing is then left of the lag in the next
  constexpr double kSlowDamping = 0.1;    // in a row: from less, a step may go right to 0
  constexpr double kShortestLag = 0.02;   // rows
  constexpr Range kDampingRatios{1e-3, 0.95};
  const double x = model[parameter];
  const double h = record.step;
  switch (parameter) {
    case kDamping:
      return {x * h > kSlowDamping ? x / kRatio : 0,
              std::min(kRatio * x + 1 / h, kFastestDamping / h)};
    case kDelay:
      return {std::max(0.0, x / 2 - h / 2), kDelayRatio * x + h / 2};
    case kLag:
      return {std::max(x / kRatio, kShortestLag * h), kRatio * x};
    case kModeFrequency:
      return {x / kModeRatio, std::min(kModeRatio * x, kPi / h)};
    case kModeDamping:
      return {std::max(x / kRatio, kDampingRatios.min), std::min(kRatio * x, kDampingRatios.max)};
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
  return a.ripple_lag() == b.ripple_lag() && a.terms == b.terms;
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
  if (!likelihood_ || errors != nullptr)
    likelihood_ = identification::likelihood(*record_, periodic_, model_, errors);
  return *likelihood_;
}

void Fit::replace(Model model) {
  if (!same_terms(model, model_)) periodic_ = periodic_part(*record_, model);
  model_ = std::move(model);
  likelihood_.reset();
}

void Fit::smooth_angles() {
  if (!record_->reads_angle) return;
  Errors errors;
  likelihood(&errors);
  for (int k = 0; k < count(errors.noise); ++k)
    record_->rows[k].angle = record_->rows[k].reading - errors.noise[k];
  periodic_ = periodic_part(*record_, model_);
  likelihood_.reset();
}

LeastSquares Fit::linearise(const Model& wider) const {
  LeastSquares sums = identification::linearise(*record_, periodic_, wider, likelihood().noise);
  if (record_->travel) bound_series(sums, wider.terms);
  return sums;
}

LeastSquares Fit::linearise_dynamics(Model other, Loss loss) const {
  other.terms.clear();
  return identification::linearise(*record_, periodic_, other,
                                   loss == Loss::robust ? likelihood().noise : kInfinity);
}

void Fit::solve_linear() {
  Model linear = model_;
  for (int i = kDamping; i < kParameters; ++i) linear.has[i] = false;  // held at their values
  const Vector change = linearise_dynamics(linear).solve().step;
  for (int i = 0; const Parameter parameter : linear.parameters())
    model_.value[parameter] += change[i++];
  likelihood_.reset();
}

double Fit::step(const LeastSquares& sums, const Pins& pins) {
  const Model start = model_;
  const std::vector<Parameter> parameters = start.parameters();
  const double before = likelihood().deviance;
  const double variance = std::pow(likelihood().noise, 2);
  Pins held = with_lag_held(start, pins, sums.unknowns());
  Vector change = bounded_step(*record_, start, sums, held);
  constexpr double kShorter = 0.3;
  // If the step fails, go less far in what the model is not linear in, and solve for the rest.
  for (const double share : {kShorter, kShorter, 0.0, 0.0}) {
    Model trial = start;
    const std::vector<double*> unknowns = trial.unknowns();
    for (int i = 0; i < count(change); ++i) *unknowns[i] += change[i];
    if (!std::ranges::all_of(change, [](double x) { return std::isfinite(x); })) break;
    replace(std::move(trial));
    const double target = before - sums.ridge_rise(change) / variance;
    double gained = target - likelihood().deviance;
    if (!(gained > 0)) {  // The valley may curve: go back down to its floor.
      solve_linear();
      gained = target - likelihood().deviance;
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
    tune_noise(kNear);
    if (!(before - likelihood().deviance > kSettled)) break;
  }
}

LeastSquares Fit::refine() { return refine(linearise(model_)); }

LeastSquares Fit::refine(LeastSquares sums) {
  constexpr double kLeftAfterAStep = 0.01;  // of what it gained
  for (int i = 0; i < kSteps && step(sums) > kSettled / kLeftAfterAStep; ++i)
    sums = linearise(model_);
  return sums;
}

void Fit::tune_noise(double factor) {
  tune_corner(model_.noise_corner, factor);
  if (model_.load == Load::moving) tune_corner(model_.drift_corner, factor);
}

void Fit::tune_corner(double& corner, double factor) {
  constexpr double kLeastRadians = 10;    // in the whole record: a cycle or two
  constexpr double kMostRadians = 30;     // in a row: the reading's noise then no longer matters
  constexpr double kFinestStride = 0.15;  // the deviance is all but flat within 20 % of its least
  const Range allowed{kLeastRadians / record_->duration(), kMostRadians / record_->step};
  if (std::isinf(factor) || !allowed.contains(corner)) {
    corner = std::isinf(factor) ? std::sqrt(allowed.min * allowed.max)
                                : std::clamp(corner, allowed.min, allowed.max);
    likelihood_.reset();
  }
  const Range bracket{std::max(allowed.min, corner / factor),
                      std::min(allowed.max, corner * factor)};
  // Halve the bracket about the best point so far.
  for (double stride = std::log(bracket.max / bracket.min) / 4; stride > kFinestStride;
       stride /= 2) {
    const double best = corner;
    const Likelihood least = likelihood();
    for (const double side : {-stride, stride}) {
      corner = std::clamp(best * std::exp(side), bracket.min, bracket.max);
      if (corner != best) likelihood_.reset();
      if (likelihood().deviance < least.deviance) break;
      corner = best;
      likelihood_ = least;
    }
  }
}

Estimate Fit::estimate(const LeastSquares& sums) const {
  const Pins held = with_lag_held(model_, {}, sums.unknowns());
  return {model_, sums.scatter(held, sums.solve(held))};
}

}  // namespace posctl::identification
