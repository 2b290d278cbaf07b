// The part of review.hpp that says how far the true drive may be from the model.
#include "core/text.hpp"
#include "measure/identify/review.hpp"
#include "measure/identify/robust.hpp"

namespace posctl::identification {
namespace {

constexpr double kNonlinear = 0.15;  // a change of gain, each way, that one model should not hide
constexpr double kLeastUncertainty = 1e-3;  // the straight lines of shaft.hpp can cost this much
constexpr double kLeastDelayUncertainty = 0.01;  // rows, likewise
constexpr double kDecade = 10;

/// The RMS share by which the gain differs among the parts of the record, beyond what noise does.
double gain_spread(const Model& model, const LeastSquares& sums) {
  std::vector<int> unknowns{0};  // each part may have its own gain and its own steady torque
  if (model.has[kFriction] || model.has[kLoad]) unknowns.push_back(1);
  const LeastSquares::Solution overall = sums.solve();
  const double variance = overall.squares / sums.observations;
  double weights = 0;
  double excess = 0;
  for (int part = 0; part < LeastSquares::kParts; ++part) {
    const auto [step, weight] = sums.opinion(part, unknowns, overall);
    if (weight * std::pow(kLoose / 2 * model[kGain], 2) < variance) continue;  // It cannot tell.
    weights += weight;
    excess += weight * step * step - variance;
  }
  return excess > 0 ? std::sqrt(excess / weights) / std::abs(model[kGain]) : 0;
}

/// The share, each way, by which the gain surely differs between small inputs and large ones.
double gain_bend(const Fit& fit) {
  Vector sizes;
  for (const Row& row : fit.record().rows)
    if (row.direction != 0) sizes.push_back(std::abs(row.input));
  if (sizes.empty()) return 0;
  constexpr double kTail = 0.05;
  const double swing = quantile(sizes, 1 - kTail) - quantile(sizes, kTail);
  Model bent = fit.model();
  bent.set(kBend, 0);
  bent.has[kDelay] = bent.has[kLag] = false;  // held: they do not act like a gain
  const std::vector<Parameter> parameters = bent.parameters();
  const auto column = std::ranges::find(parameters, kBend) - parameters.begin();
  const LeastSquares sums = fit.linearise_dynamics(bent);
  const LeastSquares::Solution solution = sums.solve();
  Vector pick(parameters.size());
  pick[column] = 1;
  const double interval = LeastSquares::kInterval * sums.scatter({}, solution).deviation(pick);
  if (interval * swing > std::abs(bent[kGain])) return 0;  // Two levels of input show no curve.
  return std::max(0.0, std::abs(solution.step[column]) - interval) * swing / std::abs(bent[kGain]);
}

/// The interval of log(response) at this frequency: of the gain's share, and of the phase.
Complex response_interval(const Estimate& estimate, double frequency) {
  const Complex centre = estimate.model.response(frequency);
  const auto ratio = [&](const Model& model) { return model.response(frequency) / centre; };
  return {estimate.interval([&](const Model& model) { return std::abs(ratio(model)); }),
          estimate.interval([&](const Model& model) { return std::arg(ratio(model)); })};
}

}  // namespace

void add_uncertainty(const Fit& fit, const LeastSquares& sums, Identification& result) {
  // The band that matters: from the shaft's corner, or from a turn's frequency if that is higher,
  // to a decade above, as far as the rows can show it.
  const Estimate estimate = fit.estimate(sums);
  const double lowest =
      std::max({fit.model()[kDamping], result.speeds.min, kDecade / fit.record().duration()});
  const double highest = std::min(kDecade * lowest, 1 / result.step);
  const Complex at_highest = response_interval(estimate, highest);
  const double interval =
      std::max(response_interval(estimate, std::min(lowest, highest)).real(), at_highest.real());
  const double spread = 2 * gain_spread(fit.model(), sums);
  const double bend = gain_bend(fit);
  result.gain_uncertainty =
      std::clamp(std::hypot(interval, std::max(spread, bend)), kLeastUncertainty, kMostUncertainty);
  // A resonance's zeros can stand in for dead time, so with one only the phase counts. However open
  // the fit leaves it, a dead time that did not show is under a row.
  const double delay = std::max(result.resonance ? 0 : result.delay.interval,
                                result.resonance || result.lag ? at_highest.imag() / highest : 0);
  result.delay_uncertainty =
      std::clamp(delay, kLeastDelayUncertainty * result.step, result.delay.value + result.step);
  if (std::max(spread, bend) > kNonlinear) {
    result.warnings.push_back(
        {"nonlinear",
         fmt::format("the drive is not linear: its gain varies by ±{} {}.",
                     percent(std::max(spread, bend)),
                     bend > spread ? "with the size of the input" : "from part to part of the log"),
         "Record smaller steps about the speed at which it will work, clear of the input's "
         "limits."});
  }
  if (fit.model()[kDamping] * result.step > 1) {
    result.warnings.push_back(
        {"slow_log", "the shaft responds within a row, so its lags are only roughly known.",
         "Record a row at every tick of the loop."});
  } else if (interval > std::max({kLoose, spread, bend})) {
    result.warnings.push_back(
        {"little_excitation",
         fmt::format("there is too little excitation: the response is known only to ±{}.",
                     interval < 1 ? percent(interval) : "100 % or worse"),
         kExcitationRemedy});
  }
}

}  // namespace posctl::identification
