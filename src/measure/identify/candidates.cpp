#include "measure/identify/candidates.hpp"

#include "measure/identify/replay.hpp"
#include "measure/identify/selection.hpp"
#include "measure/identify/starts.hpp"

namespace posctl::identification {
namespace {

/// The errors of a real drive are not independent, so in a long log any trifle would pay its price.
/// A log counts for at most this many readings: an unknown must explain 0.2 % of their variance.
constexpr double kMostReadings = kPrice / 0.002;

/// A candidate is made from the best fit so far. It may decline.
using Candidate = std::function<std::optional<Fit>(const Fit&)>;

int unknowns_of(const Fit& fit) {
  Model model = fit.model();
  int unknowns = count(model.unknowns()) + (model.ripple_at_input ? 1 : 0);
  if (model.load != Load::fixed) unknowns += fit.record().rows.back().log + 1;
  return unknowns + (model.load == Load::moving ? 1 : 0);
}

/// Returns whether any of them beat the fit.
bool keep_best(Fit& fit, const std::vector<Candidate>& candidates) {
  const Fit base = fit;
  double least = score(base);
  bool beaten = false;
  for (const Candidate& make : candidates) {
    std::optional<Fit> other = make(base);
    const double found = other ? score(*other) : kInfinity;
    if (!other || !(found < least)) continue;
    least = found;
    fit = std::move(*other);
    beaten = true;
  }
  return beaten;
}

/// The other loads that stand still.
std::vector<Candidate> steady_loads(Fit (*make)(Fit, Load)) {
  std::vector<Candidate> candidates;
  for (const Load load : {Load::fixed, Load::per_log}) {
    candidates.emplace_back([=](const Fit& fit) -> std::optional<Fit> {
      const bool one_log = fit.record().rows.back().log == 0;
      if (load == fit.model().load || (load == Load::per_log && one_log)) return {};
      return make(fit, load);
    });
  }
  return candidates;
}

/// A mode that is heavily damped, or whose place the parts of the record dispute, is a stand-in for
/// something else. So is one with which the model, run on its own, follows the log less well.
std::optional<Fit> if_it_rings(std::optional<Fit> fit, const Fit& without) {
  constexpr double kNoWorse = 1.02;
  constexpr double kMostDamping = 0.9;      // its overshoot is then under 0.2 %
  constexpr double kFrequencyWithin = 0.1;  // about the width of the peak
  constexpr double kDampingWithin = 0.5;
  if (!fit || replay(*fit).error > kNoWorse * replay(without).error) return {};
  Model model = fit->model();
  model.terms.clear();
  const LeastSquares sums = fit->linearise_dynamics(model);
  const Estimate estimate{model, sums.scatter({}, sums.solve())};
  const auto share = [&](Parameter parameter) {
    return estimate.interval([&](const Model& m) { return m[parameter]; }) / model[parameter];
  };
  const bool rings = model[kModeDamping] < kMostDamping &&
                     share(kModeFrequency) < kFrequencyWithin &&
                     share(kModeDamping) < kDampingWithin;
  return rings ? fit : std::nullopt;
}

std::optional<Fit> resonant(const Fit& rigid) {
  std::optional<Fit> fit = with_resonance(rigid);
  if (fit) keep_best(*fit, {with_lag});
  return if_it_rings(std::move(fit), rigid);
}

std::optional<Fit> ringing_lags(const Fit& rigid) {
  return if_it_rings(with_mode_alone(rigid), rigid);
}

/// A ripple that passes the lag shrinks with the speed, which a torque can only mimic with a false
/// error of the sensor.
std::optional<Fit> ripple_at_input(const Fit& torque, const OrderReach& reach) {
  if (!torque.model().has[kLag] || torque.model().terms.empty() || !reach.sensor) return {};
  Model model = torque.model();
  model.ripple_at_input = true;
  Fit fit = torque;
  fit.replace(model);
  fit.refine();
  if (score(fit) > score(torque) + kPrice) return {};  // too far behind to be worth the search
  settle_orders(fit, reach);
  return fit;
}

/// From a start to the best form with the start's kind of load, or with a steady one.
Fit developed(Fit fit, Record& record, const OrderReach& reach) {
  // The sensor's error gives each order side bands. Fitted as ripple, they would stand in for it.
  // So it is first found from the orders that still stand above their side bands.
  constexpr int kHighestCarrier = 64;  // there an error of 1.3 deg makes the first as large
  if (reach.sensor) {
    settle_orders(
        fit,
        {.highest = std::min(kHighestCarrier, reach.highest), .sensor = true, .side_bands = false});
  }
  settle_orders(fit, reach);
  // Unexplained ripple may have misled the start.
  std::vector<Candidate> again = steady_loads(with_load);
  again.emplace_back([](const Fit& base) { return started(base, base.model().load); });
  if (!fit.model().terms.empty() && keep_best(fit, again)) settle_orders(fit, reach);
  if (split_at_load_steps(fit, record)) settle_orders(fit, reach);
  // Without friction, the rows at rest count too.
  drop_needless(fit, fit.linearise(fit.model()), {kFriction});
  fit.refine_dynamics();
  keep_best(fit, {with_lag, resonant, ringing_lags});
  if (fit.model().has[kModeFrequency]) settle_orders(fit, reach);
  keep_best(fit, {[&](const Fit& base) { return ripple_at_input(base, reach); }});
  return fit;
}

/// A moving load can mimic anything slow, such as a drive that is not linear, or columns that are
/// out of step. So it is believed only if it explains most of what a steady one cannot.
bool load_moves(const Fit& moving, const Fit& steady) {
  constexpr double kLeft = 1.0 / 3;  // a tenth of the squares
  const Replay with = replay(moving);
  return with.error < kLeft * replay(steady).error && !with.poor;
}

}  // namespace

double score(const Fit& fit) {
  const Likelihood likelihood = fit.likelihood();
  return likelihood.deviance * std::min(1.0, kMostReadings / likelihood.observations) +
         kPrice * unknowns_of(fit);
}

Fit first_fit(Record& record) {
  Fit fit = started({record, {}}, Load::fixed);
  keep_best(fit, steady_loads(started));
  return fit;
}

Fit choose_model(Record& record, const OrderReach& reach, const LogProgress& progress) {
  progress("finding the orders", 0.1);
  Fit steady = developed(first_fit(record), record, reach);
  progress("trying a moving load", 0.3);
  if (steady.model().mode_alone || !evidence_in(record).input_varies) return steady;
  if (!(score(with_load(steady, Load::moving)) < score(steady))) return steady;
  // Under a load that moves, nothing of the steady fit is a sound start.
  Fit moving = developed(started({record, {}}, Load::moving), record, reach);
  return load_moves(moving, steady) ? moving : steady;
}

bool split_at_load_steps(Fit& fit, Record& record) {
  constexpr int kRounds = 6;   // each finds the steps that the last one's drift was hiding
  constexpr double kStep = 5;  // deviations: noise passes it in one row of two million
  if (fit.model().load != Load::moving) return false;
  fit.tune_noise();  // The model may come from an excerpt without these steps.
  bool split = false;
  for (int round = 0; round < kRounds; ++round) {
    Errors errors;
    Model slower = fit.model();  // The corners have risen to hide the steps.
    slower.noise_corner /= 2;
    slower.drift_corner /= 2;
    const double noise = likelihood(record, fit.periodic(), slower, &errors).noise;
    int steps = 0;
    for (int k = 1; k < count(record.rows); ++k) {
      if (std::abs(errors.weighted[k]) <= kStep * noise) continue;
      record.rows[k].begins = true;
      ++steps;
      while (k + 1 < count(record.rows) && std::abs(errors.weighted[k + 1]) > noise) ++k;
    }
    if (steps == 0) break;
    split = true;
    fit = Fit(record, fit.model());
    fit.tune_noise(Fit::kFar);
    fit.refine_dynamics();
  }
  return split;
}

LeastSquares drop_needless(Fit& fit, LeastSquares sums, const std::vector<Parameter>& doubted) {
  for (;;) {
    const Estimate estimate = fit.estimate(sums);
    Model model = fit.model();
    std::optional<Parameter> weakest;
    double least = kPrice;
    for (const Parameter parameter : doubted) {
      if (!model.has[parameter]) continue;
      // The square of its size in deviations is what the deviance would rise by without it.
      const auto in_input = [&](const Model& m) { return m[parameter] / m[kGain]; };
      const double worth =
          std::pow(in_input(model) * LeastSquares::kInterval / estimate.interval(in_input), 2);
      if (worth >= least) continue;
      least = worth;
      weakest = parameter;
    }
    if (!weakest && model[kFriction] < 0) {
      weakest = kFriction;
      if (!model.has[kLoad] && model.load == Load::fixed) model.set(kLoad, 0);
    }
    if (!weakest) return sums;
    model.drop(*weakest);
    fit.replace(model);
    sums = fit.refine();
  }
}

}  // namespace posctl::identification
