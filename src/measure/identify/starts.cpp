#include "measure/identify/starts.hpp"

#include "measure/identify/replay.hpp"

namespace posctl::identification {
namespace {

// The grids. A fit converges from within one ratio of the truth.
constexpr double kDelayRatio = 1.5;
constexpr double kLongestDelay = 300;  // rows
constexpr double kModeRatio = 0.8;
constexpr double kModeSpan = 1000;         // the highest frequency tried, over the lowest
constexpr double kTrialModeDamping = 0.1;  // as wide as the steps between those frequencies
/// What a record must hold of a dead time, or of a mode's radians, to show it.
constexpr double kRepeats = 25;
/// A mode on the grid that explains less than this share of the errors is not worth refining.
constexpr double kPromising = 0.0125;

/// One step from each start, by its sums alone. The fit takes the best and refines it, unless that
/// leaves a sum of squares above `least`.
bool take_best(Fit& fit, const std::vector<Model>& starts, double least = kInfinity) {
  const Model* best = nullptr;
  for (const Model& start : starts) {
    Model held = start;  // a parameter that has a value but is not listed costs no derivative
    held.has[kDelay] = held.has[kLag] = held.has[kModeFrequency] = held.has[kModeDamping] = false;
    const double squares = fit.linearise_dynamics(held, Loss::squares).solve().squares;
    if (!(squares < least)) continue;
    least = squares;
    best = &start;
  }
  if (best == nullptr) return false;
  Pins scanned;
  for (const Parameter parameter : best->parameters()) {
    scanned.emplace_back();
    if (parameter > kDamping && parameter < kModeShare) scanned.back() = 0;
  }
  fit.replace(*best);
  fit.step(fit.linearise_dynamics(*best), scanned);
  fit.refine_dynamics();
  return true;
}

std::vector<Model> with_each_delay(const Record& record, Model model) {
  model.set(kDelay, 0);
  std::vector<Model> starts{model};
  const double longest = std::min(kLongestDelay * record.step, record.duration() / kRepeats);
  for (int i = 0; record.step / 2 * std::pow(kDelayRatio, i) < longest; ++i) {
    model.set(kDelay, record.step / 2 * std::pow(kDelayRatio, i));
    starts.push_back(model);
  }
  return starts;
}

std::vector<Model> with_each_resonance(const Record& record, Model model) {
  std::vector<Model> starts;
  const double highest = kModeRatio * kPi / record.step;
  const double lowest = std::max(highest / kModeSpan, kRepeats / record.duration());
  for (int i = 0; highest * std::pow(kModeRatio, i) > lowest; ++i) {
    model.set(kModeFrequency, highest * std::pow(kModeRatio, i));
    starts.push_back(model);
  }
  return starts;
}

/// With one direction alone, the friction stands for a fixed load too.
void set_load(Model& model, Load load, const Record& record) {
  model.load = load;
  model.drop(kLoad);
  const Evidence evidence = evidence_in(record);
  const bool offset = model.has[kFriction] ? evidence.both_directions : evidence.input_varies;
  if (load == Load::fixed && offset) model.set(kLoad, 0);
}

}  // namespace

Fit started(Fit fit, Load load) {
  const Record& record = fit.record();
  Model model;
  model.terms = fit.model().terms;
  model.set(kGain, 0);
  model.set(kDamping, 0);
  if (evidence_in(record).input_varies) model.set(kFriction, 0);
  // With no gain the corner falls where the motion sinks into the noise: the band to start in.
  fit.replace(model);
  fit.tune_noise();
  model = fit.model();
  set_load(model, load, record);
  model.drift_corner = model.noise_corner / Fit::kNear;
  // From an integrator, and from a shaft that responds within a row or so.
  fit.replace(model);
  Fit quick = fit;
  take_best(fit, with_each_delay(record, model));
  if (fit.model().noise_corner * record.step < 1) return fit;  // It predicts well already.
  model.set(kDamping, 1 / record.step);
  quick.replace(model);
  take_best(quick, with_each_delay(record, model));
  return quick.likelihood().deviance < fit.likelihood().deviance ? quick : fit;
}

Fit with_load(Fit fit, Load load) {
  Model model = fit.model();
  set_load(model, load, fit.record());
  model.drift_corner = model.noise_corner;
  if (load == Load::fixed && fit.record().travel)  // as OrderReach::per_input is never set there
    std::erase_if(model.terms, [](const Term& term) { return term.kind == Term::Kind::per_input; });
  fit.replace(model);
  fit.refine_dynamics();
  return fit;
}

std::optional<Fit> with_lag(const Fit& without) {
  // A fit without a second lag takes it for dead time, so most of that is its first guess.
  constexpr double kShareOfDelay = 0.8;
  constexpr double kShortest = 0.05;  // rows: below it a lag has gone back to being a dead time
  Fit fit = without;
  Model model = fit.model();
  const double lag = std::max(kShareOfDelay * model[kDelay], fit.record().step / 4);
  model.set(kLag, lag);
  model.set(kDelay, std::max(0.0, model[kDelay] - lag));
  fit.replace(model);
  fit.refine_dynamics();
  model = fit.model();
  if (model[kLag] < kShortest * fit.record().step) return {};
  if (model[kLag] * model[kDamping] > 1) {  // The slower of the two is the shaft's.
    const double ratio = model[kLag] * model[kDamping];
    for (const Parameter parameter : {kGain, kFriction, kLoad, kDamping, kLag})
      model.value[parameter] /= ratio;
    fit.replace(model);
    fit.refine_dynamics();
  }
  return fit;
}

std::optional<Fit> with_resonance(const Fit& rigid) {
  // A rigid fit may have taken the resonance for dead time, so the search is made without it too.
  std::optional<Fit> best;
  const double least =
      (1 - kPromising) * rigid.linearise_dynamics(rigid.model(), Loss::squares).squares();
  for (const double delay : {rigid.model()[kDelay], 0.0}) {
    Model model = rigid.model();
    model.set(kDelay, delay);
    model.set(kModeDamping, kTrialModeDamping);
    model.set(kModeShare, 0);
    model.set(kModeSkew, 0);
    Fit fit = rigid;
    if (!take_best(fit, with_each_resonance(fit.record(), model), least)) break;
    if (!best || fit.likelihood().deviance < best->likelihood().deviance) best = std::move(fit);
    if (delay < rigid.record().step) break;
  }
  return best;
}

std::optional<Fit> with_mode_alone(const Fit& rigid) {
  // Such lags show as a poor fit, or as a dead time that is long against the one lag.
  constexpr double kGoodFit = 0.9;
  constexpr double kShortDelay = 0.05;
  Model model = rigid.model();
  const bool explained =
      model[kDamping] * model[kDelay] < kShortDelay && model.load != Load::moving;
  if (explained && replay(rigid).fit > kGoodFit) return {};
  set_load(model, Load::fixed, rigid.record());  // The filter's load acts on a rigid shaft.
  model.mode_alone = true;
  model.drop(kDamping);
  model.value[kModeSkew] = 1;
  model.set(kModeDamping, 3 * kTrialModeDamping);
  model.set(kDelay, 0);
  std::vector<Model> starts = with_each_resonance(rigid.record(), model);
  // Only for the filter: an unknown torque that never faded would hide a steady one.
  for (Model& start : starts) start.value[kDamping] = start[kModeFrequency];
  Fit fit = rigid;
  if (!take_best(fit, starts)) return {};
  return fit;
}

}  // namespace posctl::identification
