// What a simulation finds. Speeds are the shaft's true ones in rad/s, averaged over angle.
#pragma once

#include <algorithm>
#include <array>
#include <memory>
#include <optional>
#include <string>

#include "drive/scenario.hpp"

namespace posctl {

/// The last two are the designed controller too: with its memory switched off, and before its
/// sensor is calibrated.
enum class Contender { off, position, time, pi, repetitive, feedback, uncalibrated };
inline constexpr std::array kContenderNames{"off",        "position", "time",        "pi",
                                            "repetitive", "feedback", "uncalibrated"};
/// The other designs that `position` can be compared with.
inline constexpr std::array kBaselines{Contender::time, Contender::pi, Contender::repetitive};

enum class Outcome { ok, unstable, stalled, not_settled };
inline constexpr std::array kOutcomeNames{"ok", "unstable", "stalled", "not_settled"};

inline constexpr std::array kEventNames{"speed", "load", "ripple", "lost_counts"};

inline const char* name(Contender value) { return kContenderNames[static_cast<int>(value)]; }
inline const char* name(Outcome value) { return kOutcomeNames[static_cast<int>(value)]; }
inline const char* name(Event::What value) { return kEventNames[static_cast<int>(value)]; }

struct OrderAmplitude {
  double order = 0;
  double amplitude = 0;
};

/// During the last moves of a scenario that has them.
struct MoveFigures {
  double position_error_rms = 0;  ///< rad, against the same moves without ripple
  double input_rms = 0;
};

/// Over the last periods of a run, or its last moves.
struct SteadyFigures {
  double ripple_rms = 0;  ///< about the mean, between the samples too
  double ripple_peak_to_peak = 0;
  double ripple_at_samples = 0;  ///< RMS
  double mean_error = 0;         ///< the mean speed less the set point
  double slip = 0;               ///< the same, but with the mean taken over time
  Range input;
  std::vector<OrderAmplitude> orders;
  /// Periods, from the start or from the end of the last event, until the ripple stays within 10 %
  /// of its final value, or within that value's own scatter.
  int settling_periods = 0;
  std::optional<double> reduction_db;  ///< against `off`, if that is ok and has ripple
  /// Against the controller's own feedback alone, if it has one.
  std::optional<double> reduction_vs_feedback_db;
  std::optional<MoveFigures> moves;
};

/// Whether a baseline leaves clearly less ripple: by 5 % or more.
inline bool beats(const SteadyFigures& theirs, const SteadyFigures& ours) {
  return theirs.ripple_rms < 0.95 * ours.ripple_rms;
}

/// From one event to the next, or to the end. docs/simulation.md defines each.
struct TransientFigures {
  Event event;
  double overshoot = 0;
  double dip = 0;
  std::optional<double> settling_time;
  std::optional<double> ripple_during;
  std::optional<double> ripple_after;
};

struct RunResult {
  Contender contender = Contender::off;
  Outcome outcome = Outcome::ok;
  /// Only if the outcome is ok and the shaft is meant to be turning at the end.
  std::optional<SteadyFigures> steady;
  std::vector<TransientFigures> transients;  ///< only if the outcome is ok
  Vector history;                            ///< the ripple in each period, up to 4096 of them
  bool faulted = false;                      ///< it ended with CTL_FAULT set
  std::int64_t periods = 0;
  std::int64_t samples = 0;  ///< calls of the controller
};

/// A limit at one speed. The margin is positive if it is met.
struct Check {
  enum class Source { built_in, requirement, scenario };

  std::string name;  ///< such as "requirements[0].min_reduction_db"
  double speed = 0;
  std::optional<double> value;  ///< empty if there is no figure; `note` then says why
  std::optional<double> limit;  ///< empty for the check that the outcome is ok
  std::optional<double> margin;
  bool passed = false;
  std::string note;
  Source source = Source::built_in;
  const char* unit = "";  ///< of the value, after a space
};

/// A run of the controller's own calibration.
struct Calibration {
  struct Point {
    double angle;
    double true_error;  ///< what the sensor reads less the true angle, about its mean
    double estimate;
  };
  bool succeeded = false;
  double seconds = 0;
  std::vector<Point> errors;  ///< over one period
  double error_rms = 0;
  double residual_rms = 0;  ///< of the true error less the estimate
  Vector saved;             ///< what later boots restore; empty unless it succeeded
};

/// The contenders in one scenario, `off` and `position` first.
struct Comparison {
  double speed = 0;  ///< the last set point
  std::vector<RunResult> runs;
  std::vector<Check> checks;
  /// If the controller calibrates its sensor; `position` then runs after that.
  std::shared_ptr<const Calibration> calibration;

  /// Null if it was not run.
  const RunResult* find(Contender who) const {
    const auto found = std::ranges::find(runs, who, &RunResult::contender);
    return found == runs.end() ? nullptr : &*found;
  }

  const RunResult& off() const { return runs[0]; }
  const RunResult& position() const { return runs[1]; }
  bool passed() const {
    for (const Check& check : checks) {
      if (!check.passed) return false;
    }
    return true;
  }
};

}  // namespace posctl
