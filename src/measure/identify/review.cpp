// The second half of review.hpp.
#include "measure/identify/review.hpp"

#include "core/text.hpp"
#include "measure/identify/dynamics.hpp"
#include "measure/timing.hpp"

namespace posctl::identification {
namespace {

constexpr double kPoorFit = 0.8;
constexpr double kLoose = 0.2;       // an interval, over its value, that settles little
constexpr double kNonlinear = 0.15;  // a change of gain, each way, that one model should not hide
constexpr double kLeastUncertainty = 1e-3;  // the straight lines of shaft.hpp can cost this much
constexpr double kMostUncertainty = 0.9;    // a plant file's must be below 1

std::string percent(double share) { return figure(100 * share, 2) + " %"; }
double relative(const Measured& x) { return x.interval / std::abs(x.value); }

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
  const auto rank = [&](int percentile) {
    const auto at = sizes.begin() + (count(sizes) - 1) / 100 * percentile;
    std::ranges::nth_element(sizes, at);
    return *at;
  };
  const double swing = rank(95) - rank(5);
  Model bent = fit.model();
  bent.set(kBend, 0);
  bent.has[kDelay] = bent.has[kLag] = false;  // held: they do not act like a gain
  const std::vector<Parameter> parameters = bent.parameters();
  const auto column = std::ranges::find(parameters, kBend) - parameters.begin();
  const LeastSquares sums = fit.linearise_dynamics(bent);
  const LeastSquares::Solution solution = sums.solve();
  Vector pick(parameters.size());
  pick[column] = 1;
  const double doubt = LeastSquares::kInterval * sums.scatter({}, solution).deviation(pick);
  if (doubt * swing > std::abs(bent[kGain])) return 0;  // Two levels of input show no curve.
  return std::max(0.0, std::abs(solution.step[column]) - doubt) * swing / std::abs(bent[kGain]);
}

/// The interval of log(response) at this frequency: of the gain's share, and of the phase.
Complex response_interval(const Estimate& estimate, double frequency) {
  const Complex centre = estimate.model.response(frequency);
  const auto ratio = [&](const Model& model) { return model.response(frequency) / centre; };
  return {estimate.interval([&](const Model& model) { return std::abs(ratio(model)); }),
          estimate.interval([&](const Model& model) { return std::arg(ratio(model)); })};
}

void add_uncertainty(const Fit& fit, const LeastSquares& sums, Identification& result) {
  // The band that matters: from the shaft's corner, or from a turn's frequency if that is higher,
  // to a decade above, as far as the rows can show it.
  const Estimate estimate = fit.estimate(sums);
  const double lowest =
      std::max({fit.model()[kDamping], result.speeds.min, 10 / fit.record().duration()});
  const double highest = std::min(10 * lowest, 1 / result.step);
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
      std::clamp(delay, 10 * kLeastUncertainty * result.step, result.delay.value + result.step);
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

/// Whether a linear loop on the last few readings accounts for the input's every move, at one set
/// point. The log then shows that loop as well as it shows the drive, and a fit may find either.
bool is_feedback_alone(const Record& record, const Range& speeds) {
  constexpr int kMemory = 3;
  constexpr int kRows = 20000;
  constexpr double kLeastNews = 0.1;  // an uneven tick leaves a few per cent
  if (speeds.max > 1.5 * speeds.min) return false;
  LeastSquares sums(2 * kMemory + 1);
  Vector batch;
  const int stride = 1 + count(record.rows) / kRows;
  for (int k = kMemory + 1; k < count(record.rows); k += stride) {
    const Row* row = &record.rows[k];
    for (int i = 0; i < kMemory; ++i) {
      const double moved = row[-i].reading - row[-i - 1].reading;
      batch.push_back(record.reads_angle ? moved / (row[-i].time - row[-i - 1].time)
                                         : row[-i].reading);
      batch.push_back(row[-i - 1].input);
    }
    batch.insert(batch.end(), {1.0, row[0].input - row[-1].input});
  }
  sums.add(0, batch);
  return sums.solve().squares < kLeastNews * sums.squares();
}

/// An input that was logged more slowly than it changes jumps about from row to row, and the shaft
/// feels a torque of about that size which the log does not show.
void check_aliasing(const Fit& fit, Identification& result) {
  const std::vector<Row>& rows = fit.record().rows;
  double near = 0;
  double far = 0;
  for (int k = 2; k < count(rows); ++k) {
    near += std::pow(rows[k].input - rows[k - 1].input, 2);
    far += std::pow(rows[k].input - rows[k - 2].input, 2);
  }
  // A held or smooth input moves at least twice as much, in the square, in two rows as in one.
  const Model& model = fit.model();
  const double rate = model.noise_corner * (model.noise_corner + model[kDamping]);
  const double unknown_torque =
      result.noise * (result.fits_angle ? rate : std::sqrt(rate)) / std::abs(model[kGain]);
  if (far > 1.5 * near) return;
  if (unknown_torque < 0.2 * std::sqrt(near / count(rows))) return;
  result.warnings.push_back(
      {"aliased_input",
       "the input seems to change between the rows, so the log misses part of it and the gain may "
       "come out too low.",
       "Record a row at every tick of the loop, or the mean of the input until the next row."});
}

void check_fit(const Fit& fit, Identification& result) {
  // What noise alone would leave: an angle's is in both ends of a window.
  const double window = fit.record().window * result.step;
  const double noise = result.fits_angle ? result.noise * std::sqrt(2.0) / window : result.noise;
  if (result.replay.fit < kPoorFit && result.replay.error > 1.5 * noise) {
    result.warnings.push_back(
        {"poor_fit",
         fmt::format("the fit is poor, at {}: much of the motion does not follow from the input.",
                     percent(result.replay.fit)),
         "Look at the page (--html). Record again with a steady load, larger steps, and speeds at "
         "which the shaft does not stick."});
  }
  if (result.acceleration.value < 0) {
    result.warnings.push_back(
        {"negative_gain", "a larger input makes the speed fall.",
         std::string("If the sensor counts backwards, turn its sign in the firmware and record "
                     "again. If not, the fit has found the feedback and not the drive. ") +
             kExcitationRemedy});
  }
}

/// How long after the angle the logged speed comes: with the speed late by `lag`, its integral
/// falls short of the angle by lag times the change of speed.
double speed_lag(const Log& log) {
  constexpr int kSpan = 32;  // rows: long enough that neither's noise counts
  double product = 0;
  double squares = 0;
  for (int k = kSpan; k < count(log.time); k += kSpan) {
    if (log.time[k] - log.time[k - kSpan] > 2 * kSpan * log.step) continue;
    double shortfall = log.angle[k] - log.angle[k - kSpan];
    for (int i = k - kSpan; i < k; ++i)
      shortfall -= (log.speed[i] + log.speed[i + 1]) / 2 * (log.time[i + 1] - log.time[i]);
    const double change = log.speed[k] - log.speed[k - kSpan];
    product += shortfall * change;
    squares += change * change;
  }
  return squares > 0 ? product / squares : 0;
}

void check_filtered_speed(const Log& log, Identification& result) {
  if (result.fits_angle || log.angle.empty()) return;
  const double lag = speed_lag(log);
  if (lag < log.step / 4) return;
  result.warnings.push_back(
      {"filtered_speed",
       fmt::format("the logged speed is about {} behind the angle. That is counted in the model's "
                   "lags, and it shifts the ripple's phases.",
                   seconds(lag)),
       "Fit the angle instead, with --speed none, or record the speed before its filter."});
}

void check_timing(const Log& log, Identification& result) {
  if (!result.fits_angle || !time_disagreement(log, 0, log.rows())) return;
  result.warnings.push_back(
      {"angle_off_time",
       "the angle and the time disagree, which can show as orders that are not there.",
       "Record the time at which the angle is read, or give the loop's --rate with --time none."});
}

void list_unsettled(const Fit& fit, Identification& result) {
  const auto add = [&](const char* code, std::string message, std::string remedy) {
    result.unsettled.push_back({code, std::move(message), std::move(remedy)});
  };
  const Evidence evidence = evidence_in(fit.record());
  if (!evidence.input_varies) {
    add("friction",
        "The shaft moves at one input only, so the gain includes any friction and load.",
        "Record at two or more levels of the input.");
  } else if (!evidence.both_directions && (result.friction || result.load)) {
    add("load",
        fmt::format("The shaft turns one way only, so the {} is friction and load together.",
                    result.friction ? "friction" : "load"),
        "Record in both directions.");
  }
  if (!result.gain || relative(*result.gain) > kLoose) {
    add("damping",
        result.gain ? "The steady gain is only roughly known."
                    : "No damping shows, so the model is an integrator.",
        "That matters little for ripple. To measure it, record at speeds further apart.");
  }
  if (result.delay.interval > std::max(result.delay.value, result.step / 2)) {
    add("delay", "The dead time cannot be told from the lags.",
        "Record more steps while the shaft turns, with a row at every tick.");
  }
  if (!fit.record().has_angle) {
    add("ripple", "There is no angle, so this is the model alone.", "Record the angle too.");
  } else if (result.highest_order == 0) {
    add("ripple", "The log has too few turns, or too few rows in a turn, to show a ripple.",
        "Record three turns or more, at a speed with many rows in each.");
  } else if (!result.separates) {
    add("sensor_error",
        "At one speed the sensor's error and the ripple cannot be told apart: the ripple given "
        "here holds both, and is right at this speed only.",
        "Record at a second speed, three or more times as high or as low.");
  }
}

}  // namespace

void review(std::span<const Log> logs, const Fit& fit, const LeastSquares& sums,
            Identification& result) {
  check_fit(fit, result);
  add_uncertainty(fit, sums, result);
  check_aliasing(fit, result);
  if (!result.warnings.empty() && is_feedback_alone(fit.record(), result.speeds)) {
    // That is the cause of the other faults, and their remedies would mislead.
    result.gain_uncertainty = kMostUncertainty;
    result.warnings = {{"little_excitation",
                        "there is too little excitation: the input only answers the speed, at one "
                        "set point. The fit is poor, and may describe the loop and not the drive.",
                        kExcitationRemedy}};
  }
  check_filtered_speed(logs.front(), result);
  check_timing(logs.front(), result);
  list_unsettled(fit, result);
}

}  // namespace posctl::identification
