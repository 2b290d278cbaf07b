// The part of review.hpp that finds fault with the logs and the fit.
#include "measure/identify/review.hpp"

#include <fmt/ranges.h>

#include "core/text.hpp"
#include "measure/identify/repairs.hpp"
#include "measure/identify/selection.hpp"
#include "measure/orders/angle_faults.hpp"
#include "measure/orders/finder.hpp"
#include "measure/timing.hpp"

namespace posctl::identification {
namespace {

/// A loop that is designed for a gain which may be a third lower or higher has lost half its
/// margin.
constexpr double kUselessUncertainty = 1.0 / 3;
constexpr const char* kEveryTick = "Record a row at every tick of the loop";

double relative(const Measured& x) { return x.interval / std::abs(x.value); }

/// Whether a linear loop on the last few readings accounts for the input's every move, at one set
/// point. The log then shows that loop as well as it shows the drive, and a fit may find either.
bool is_feedback_alone(const Record& record, const Range& speeds) {
  constexpr int kMemory = 3;
  constexpr int kRows = 20000;
  constexpr double kLeastNews = 0.1;  // an uneven tick leaves a few per cent
  if (speeds.max >= kSpeedsApart * speeds.min) return false;
  LeastSquares sums(2 * kMemory + 1);
  const int stride = 1 + count(record.rows) / kRows;
  for (int k = kMemory + 1; k < count(record.rows); k += stride) {
    const Row* row = &record.rows[k];
    Vector cells;
    for (int i = 0; i < kMemory; ++i) {
      const double moved = row[-i].reading - row[-i - 1].reading;
      cells.push_back(record.reads_angle ? moved / (row[-i].time - row[-i - 1].time)
                                         : row[-i].reading);
      cells.push_back(row[-i - 1].input);
    }
    cells.insert(cells.end(), {1.0, row[0].input - row[-1].input});
    sums.add_row(0, cells);
  }
  sums.finish();
  return sums.solve().squares < kLeastNews * sums.squares();
}

/// An input that was logged more slowly than it changes jumps about from row to row, and the shaft
/// feels a torque of about that size which the log does not show.
bool input_jumps_about(const Fit& fit, double noise) {
  // In the square, a held or smooth input moves at least twice as much in two rows as in one, and
  // one that is aliased no more.
  constexpr double kSmooth = 1.5;
  constexpr double kFelt = 0.2;  // of those jumps, as an unknown torque
  const std::vector<Row>& rows = fit.record().rows;
  double near = 0;
  double far = 0;
  for (int k = 2; k < count(rows); ++k) {
    near += std::pow(rows[k].input - rows[k - 1].input, 2);
    far += std::pow(rows[k].input - rows[k - 2].input, 2);
  }
  const Model& model = fit.model();
  const double rate = model.noise_corner * (model.noise_corner + model[kDamping]);
  const double unknown_torque =
      noise * (fit.record().reads_angle ? rate : std::sqrt(rate)) / std::abs(model[kGain]);
  return far <= kSmooth * near && unknown_torque >= kFelt * std::sqrt(near / count(rows));
}

/// The rows by which the shaft surely moves before the logged input tells it to: the dead time
/// would be that far below 0 if it could.
double rows_early(const Fit& fit, const LeastSquares& sums) {
  const std::vector<Parameter> parameters = fit.model().parameters();
  const auto column = std::ranges::find(parameters, kDelay) - parameters.begin();
  const LeastSquares::Solution solution = sums.solve();
  Vector pick(sums.unknowns());
  pick[column] = 1;
  const double interval = LeastSquares::kInterval * sums.scatter({}, solution).deviation(pick);
  return -(fit.model()[kDelay] + solution.step[column] + interval) / fit.record().step;
}

/// A change that comes between two rows is first seen in the later one, so the shaft seems early by
/// up to a row. More than that has another cause.
void check_input_timing(const Fit& fit, const LeastSquares& sums, Identification& result) {
  const double early = rows_early(fit, sums);
  if (early > 1) {
    result.useless = true;
    result.warnings.push_back(
        {"late_input", "the shaft moves before the logged input does.",
         "Record the input before any filter, and in the row of the tick that made it."});
    return;
  }
  if (!(early > 0) && !input_jumps_about(fit, result.noise)) return;
  result.warnings.push_back(
      {"aliased_input",
       "the input seems to change between the rows, so the log misses part of it. The gain may be "
       "off by more than its interval, and the dead time too short.",
       fmt::format("{}, or the mean of the input until the next row.", kEveryTick)});
}

void check_fit(Identification& result) {
  if (result.replay.poor) {
    result.warnings.push_back(
        {"poor_fit",
         fmt::format("the fit is poor, at {}: much of the motion does not follow from the input.",
                     percent(result.replay.fit)),
         "Look at the page (--html), and check that each row's input and angle are from one tick. "
         "Record again with larger steps, and speeds at which the shaft does not stick."});
  }
  if (result.acceleration.value < 0) {
    result.warnings.push_back(
        {"negative_gain", "a larger input makes the speed fall.",
         std::string("The sensor may count backwards: see docs/other-firmware.md before you turn "
                     "its sign. If not, the fit has found the feedback and not the drive. ") +
             kExcitationRemedy});
  }
}

void name_wild_inputs(const Log& log, Identification& result) {
  constexpr int kNamed = 3;
  const std::vector<std::size_t> wild = wild_inputs(log);
  if (wild.empty()) return;
  std::vector<std::string> named;
  for (const std::size_t k : std::span(wild).first(std::min(kNamed, count(wild))))
    named.push_back(fmt::format("{} at {} s", figure(log.input[k]), figure(log.time[k], 7)));
  if (count(wild) > kNamed) named.push_back(fmt::format("and {} more", count(wild) - kNamed));
  result.warnings.push_back(
      {"wild_input",
       fmt::format("{} of {} dropped, as the input is far beyond that of every other: {}.",
                   count(wild) == 1 ? "one row" : fmt::format("{} rows", wild.size()),
                   log.file + (count(wild) == 1 ? " is" : " are"), fmt::join(named, ", ")),
       "Check the line that carries the log for lost bytes."});
}

void check_held_speed(const Record& record, Identification& result) {
  const auto read = std::ranges::count(record.rows, false, &Row::unread);
  if (record.reads_angle || read == count(record.rows)) return;
  result.warnings.push_back(
      {"held_speed",
       fmt::format("the speed is refreshed only every {} rows, so only those are fitted. If it is "
                   "a mean over that time, half of that time is counted as dead time.",
                   figure(count(record.rows) / static_cast<double>(read), 2)),
       "Record the angle instead."});
}

void check_counts(const Log& log, Identification& result) {
  constexpr int kLargest = 4;
  if (!log.counts_per_rev || result.travel) return;
  std::vector<MeasuredOrder> largest = result.ripple;
  std::ranges::sort(largest, std::greater(), [](const auto& one) { return one.amplitude.value; });
  largest.resize(std::min(kLargest, count(largest)));
  const auto [low, high] = std::ranges::minmax(log.angle.empty() ? Vector{0} : log.angle);
  std::vector<orders::FoundOrder> found;
  found.reserve(largest.size());
  for (const MeasuredOrder& one : largest)
    found.push_back({one.order, orders::kLeastSlip * kTwoPi / (high - low)});
  if (const auto counts = orders::counts_for_whole_orders(found, *log.counts_per_rev)) {
    result.warnings.push_back(
        {"counts_per_rev",
         fmt::format("the largest orders are not whole, but would be with {} counts in a turn.",
                     *counts),
         fmt::format("Check --counts-per-rev, which is {}.", *log.counts_per_rev)});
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

/// By enough that a ripple of a few per cent of the input would show beside the cogging.
bool loads_differ(const Identification& result) {
  constexpr double kApart = 0.1;  // of the largest input
  return !result.loads.empty() && 2 * result.load.value_or(Measured{}).interval >
                                      kApart * std::max(-result.inputs.min, result.inputs.max);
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
        "Record three turns or more, or sweeps between the stops, with many rows in each.");
  } else if (result.travel) {
    add("travel",
        "The shaft only sweeps to and fro, so the ripple is known within that travel alone. Orders "
        "cannot be told apart there, nor the sensor's error from the ripple.",
        "If the shaft can turn freely, record whole turns. For the sensor's error, use "
        "--reference.");
  } else if (!result.separates) {
    add("sensor_error",
        "At one speed the sensor's error and the ripple cannot be told apart: the ripple given "
        "here holds both, and is right at this speed only.",
        "Record at a second speed, three or more times as high or as low.");
  }
  if (result.highest_order > 0 && !loads_differ(result)) {
    add("per_input",
        "The logs have one load, so the ripple holds at that load only. Part of it may grow with "
        "the input.",
        "Record again under a load near the largest in service, and name both logs.");
  }
}

}  // namespace

std::string percent(double share) { return figure(100 * share, 2) + " %"; }

void check_timing(const Log& log, std::vector<Finding>& warnings) {
  if (!time_disagreement(log, 0, log.rows())) return;
  warnings.push_back(
      {"angle_off_time",
       "the angle and the time disagree, which can show as orders that are not there.",
       "Record the time at which the angle is read, or give the loop's --rate with --time none."});
}

void review(std::span<const Log> logs, const Fit& fit, const LeastSquares& sums,
            Identification& result) {
  check_fit(result);
  add_uncertainty(fit, sums, result);
  check_input_timing(fit, sums, result);
  result.useless |=
      result.replay.poor && (result.replay.fit < kUselessFit || result.acceleration.value < 0 ||
                             result.gain_uncertainty > kUselessUncertainty);
  if (!result.warnings.empty() && is_feedback_alone(fit.record(), result.speeds)) {
    // That is the cause of the other faults, and their remedies would mislead.
    result.gain_uncertainty = kMostUncertainty;
    result.warnings = {{"little_excitation",
                        "there is too little excitation: the input only answers the speed, at one "
                        "set point. The fit is poor, and may describe the loop and not the drive.",
                        kExcitationRemedy}};
  }
  result.useless |= result.gain_uncertainty == kMostUncertainty;
  for (const Log& log : logs) name_wild_inputs(log, result);
  check_held_speed(fit.record(), result);
  check_filtered_speed(logs.front(), result);
  if (result.fits_angle) check_timing(logs.front(), result.warnings);
  check_counts(logs.front(), result);
  if (!logs.front().set_point.empty() && !result.loop) {
    result.warnings.push_back(
        {"unknown_loop",
         "no PI on the set point and the speed explains the input, so your loop is not measured.",
         fmt::format("Check the set point's column and unit. {}, with any compensation off.",
                     kEveryTick)});
  }
  list_unsettled(fit, result);
}

}  // namespace posctl::identification
