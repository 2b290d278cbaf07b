#include "measure/identify/dynamics.hpp"

#include "measure/identify/replay.hpp"

namespace posctl::identification {
namespace {

/// The deviance that a further parameter must gain: five deviations, as real noise is not white.
constexpr double kConvincing = 25;
/// In a long log even a trifle is convincing. These are the shares of the errors' variance that a
/// second lag and a resonance must also explain.
constexpr double kLagShare = 0.002;
constexpr double kResonanceShare = 0.05;
constexpr double kTrialModeDamping = 0.1;  // as wide as the steps between the frequencies tried
constexpr double kOutlier = 6;             // deviations
constexpr int kOutlierRounds = 6;

/// One step from each start, by its sums alone. The fit takes the best and refines it, unless that
/// leaves a sum of squares above `least`.
void take_best(Fit& fit, const std::vector<Model>& starts, double least = kInfinity) {
  const Model* best = nullptr;
  for (const Model& start : starts) {
    Model held = start;  // a parameter that has a value but is not listed costs no derivative
    held.has[kDelay] = held.has[kLag] = held.has[kModeFrequency] = held.has[kModeDamping] = false;
    const double squares = fit.linearise_dynamics(held).solve().squares;
    if (!(squares < least)) continue;
    least = squares;
    best = &start;
  }
  if (best == nullptr) return;
  Pins scanned;
  for (const Parameter parameter : best->parameters()) {
    scanned.emplace_back();
    if (parameter > kDamping && parameter < kModeShare) scanned.back() = 0;
  }
  fit.replace(*best);
  fit.step(fit.linearise_dynamics(*best), scanned);
  fit.refine_dynamics();
}

std::vector<Model> with_each_delay(const Record& record, Model model) {
  model.set(kDelay, 0);
  std::vector<Model> starts{model};
  const double longest = std::min(300 * record.step, record.duration() / 20);
  for (int i = 0; record.step / 2 * std::pow(1.5, i) < longest; ++i) {
    model.set(kDelay, record.step / 2 * std::pow(1.5, i));
    starts.push_back(model);
  }
  return starts;
}

std::vector<Model> with_each_resonance(const Record& record, Model model) {
  std::vector<Model> starts;
  const double highest = 0.8 * kPi / record.step;
  const double lowest = std::max(highest / 1000, 30 / record.duration());
  for (int i = 0; highest * std::pow(0.8, i) > lowest; ++i) {
    model.set(kModeFrequency, highest * std::pow(0.8, i));
    starts.push_back(model);
  }
  return starts;
}

/// A fit without a second lag takes it for dead time, so part of that is its first guess.
Fit with_lag(const Fit& without) {
  Fit fit = without;
  Model model = fit.model();
  const double lag = std::max(0.8 * model[kDelay], fit.record().step / 4);
  model.set(kLag, lag);
  model.set(kDelay, std::max(0.0, model[kDelay] - lag));
  fit.replace(model);
  fit.refine_dynamics();
  model = fit.model();
  if (model[kLag] < fit.record().step / 20) return without;  // It has gone back to a dead time.
  if (model[kLag] * model[kDamping] > 1) {  // The slower of the two is the shaft's.
    const double ratio = model[kLag] * model[kDamping];
    for (const Parameter parameter : {kGain, kFriction, kLoad, kDamping, kLag})
      model.value[parameter] /= ratio;
    fit.replace(model);
    fit.refine_dynamics();
  }
  return fit;
}

Fit with_resonance(const Fit& rigid) {
  // A rigid fit may have taken the resonance for dead time, so the search is made without it too.
  Fit best = rigid;
  const double promising =
      (1 - kResonanceShare / 4) * rigid.linearise_dynamics(rigid.model()).squares();
  for (const double delay : {rigid.model()[kDelay], 0.0}) {
    Model model = rigid.model();
    model.set(kDelay, delay);
    model.set(kModeDamping, kTrialModeDamping);
    model.set(kModeShare, 0);
    model.set(kModeSkew, 0);
    Fit fit = rigid;
    take_best(fit, with_each_resonance(fit.record(), model), promising);
    if (fit.likelihood().deviance < best.likelihood().deviance) best = std::move(fit);
    if (delay < rigid.record().step || !best.model().has[kModeFrequency]) break;
  }
  return best;
}

Fit with_mode_alone(Fit fit) {
  Model model = fit.model();
  // Such lags show as a poor fit, or as a dead time that is long against the one lag.
  if (model[kDamping] * model[kDelay] < 0.05 && replay(fit).fit > 0.9) return fit;
  model.mode_alone = true;
  model.drop(kDamping);
  model.value[kModeSkew] = 1;
  model.set(kModeDamping, 3 * kTrialModeDamping);
  model.set(kDelay, 0);
  std::vector<Model> starts = with_each_resonance(fit.record(), model);
  // Only for the filter: an unknown torque that never faded would hide a steady one.
  for (Model& start : starts) start.value[kDamping] = start[kModeFrequency];
  take_best(fit, starts);
  return fit;
}

/// A mode that is heavily damped, or whose place the parts of the record dispute, is a stand-in for
/// something else. So is one with which the model, run on its own, follows the log less well.
bool rings(const Fit& fit, const Fit& without) {
  if (replay(fit).error > 1.02 * replay(without).error) return false;
  Model model = fit.model();
  model.terms.clear();
  const LeastSquares sums = fit.linearise_dynamics(model);
  const Estimate estimate{model, sums.scatter({}, sums.solve())};
  const auto share = [&](Parameter parameter) {
    return estimate.interval([&](const Model& m) { return m[parameter]; }) / model[parameter];
  };
  return model[kModeDamping] < 0.9 && share(kModeFrequency) < 0.1 && share(kModeDamping) < 0.5;
}

bool earns_its_place(const Fit& larger, const Fit& smaller, double share) {
  const int added =
      std::max(1, count(larger.model().parameters()) - count(smaller.model().parameters()));
  const Likelihood before = smaller.likelihood();
  return before.deviance - larger.likelihood().deviance >
         std::max(kConvincing * added, share * before.observations);
}

int mark_outliers(const Fit& fit, Record& record) {
  Errors found;
  const double noise = fit.likelihood(&found).noise;
  const Vector& errors = found.weighted;
  // The deviation by the 95th percentile, as outliers would swell the RMS and hide in it.
  Vector sizes;
  for (const double error : errors)
    if (error != 0) sizes.push_back(std::abs(error));
  if (sizes.empty()) return 0;
  const auto rank = sizes.begin() + static_cast<int>(0.95 * count(sizes));
  std::ranges::nth_element(sizes, rank);
  const double limit = kOutlier * std::max(*rank / 1.96, noise / 3);
  Model idle;  // expects the shaft to go on as it is
  idle.has[kFriction] = fit.model().has[kFriction];
  idle.noise_corner = fit.model().noise_corner;
  Errors surprises;
  likelihood(record, fit.periodic(), idle, &surprises);
  int marked = 0;
  for (int k = 0; k < count(errors); ++k) {
    if (std::abs(errors[k]) <= std::max(limit, std::abs(surprises.weighted[k]) / 2)) continue;
    record.rows[k].outlier = true;
    ++marked;
  }
  return marked;
}

}  // namespace

Evidence evidence_in(const Record& record) {
  int forward = 0;
  int backward = 0;
  Range input{kInfinity, -kInfinity};
  for (int k = 1; k < count(record.rows); ++k) {
    if (record.rows[k].direction == 0) continue;
    ++(record.rows[k].direction > 0 ? forward : backward);
    const double u = record.rows[k - 1].input;
    input = {std::min(input.min, u), std::max(input.max, u)};
  }
  return {std::min(forward, backward) > std::max(10, (forward + backward) / 20),
          forward + backward > 20 && input.max - input.min > 1e-3 * std::abs(input.max)};
}

void start_dynamics(Fit& fit) {
  Model model;
  model.terms = fit.model().terms;
  model.set(kGain, 0);
  model.set(kDamping, 0);
  const Evidence evidence = evidence_in(fit.record());
  if (evidence.input_varies) model.set(kFriction, 0);
  if (evidence.input_varies && evidence.both_directions) model.set(kLoad, 0);
  // With no gain the corner falls where the motion sinks into the noise: the band to start in.
  fit.replace(model);
  fit.tune_noise();
  // From an integrator, and from a shaft that responds within a row or so.
  Fit quick = fit;
  model = fit.model();
  take_best(fit, with_each_delay(fit.record(), model));
  if (fit.model().noise_corner * fit.record().step < 1) return;  // It predicts well already.
  model.set(kDamping, 1 / fit.record().step);
  quick.replace(model);
  take_best(quick, with_each_delay(fit.record(), model));
  if (quick.likelihood().deviance < fit.likelihood().deviance) fit = std::move(quick);
}

void extend_dynamics(Fit& fit) {
  fit.refine_dynamics();
  const Fit rigid = fit;
  Fit lagged = with_lag(rigid);
  Fit resonant = with_resonance(rigid);
  if (earns_its_place(lagged, fit, kLagShare)) fit = std::move(lagged);
  Fit ringing = with_mode_alone(rigid);
  if (ringing.model().mode_alone && earns_its_place(ringing, fit, kResonanceShare) &&
      rings(ringing, fit))
    fit = std::move(ringing);
  if (!resonant.model().has[kModeFrequency] || !earns_its_place(resonant, rigid, kResonanceShare))
    return;
  Fit both = with_lag(resonant);
  if (earns_its_place(both, resonant, kLagShare)) resonant = std::move(both);
  if (earns_its_place(resonant, fit, kResonanceShare) && rings(resonant, fit))
    fit = std::move(resonant);
}

LeastSquares drop_needless(Fit& fit, LeastSquares sums, const std::vector<Parameter>& doubted) {
  for (;;) {
    const Estimate estimate = fit.estimate(sums);
    Model model = fit.model();
    std::optional<Parameter> weakest;
    double least = 1.5;  // 95 % intervals from 0: about three deviations
    for (const Parameter parameter : doubted) {
      if (!model.has[parameter]) continue;
      const auto in_input = [&](const Model& m) { return m[parameter] / m[kGain]; };
      const double clearance = std::abs(in_input(model)) / estimate.interval(in_input);
      if (clearance >= least) continue;
      least = clearance;
      weakest = parameter;
    }
    if (!weakest && model[kFriction] < 0) {
      weakest = kFriction;
      if (!model.has[kLoad]) model.set(kLoad, 0);
    }
    if (!weakest) return sums;
    model.drop(*weakest);
    fit.replace(model);
    sums = fit.refine();
  }
}

int set_outliers_aside(Fit& fit, Record& record) {
  int outliers = 0;
  for (int round = 0; round < kOutlierRounds; ++round) {
    const int marked = mark_outliers(fit, record);
    if (marked == 0) break;
    outliers += marked;
    fit.refine_dynamics();
  }
  return outliers;
}

}  // namespace posctl::identification
