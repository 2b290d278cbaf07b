#include "sim/checks.hpp"

#include "analysis/peak.hpp"
#include "analysis/stability.hpp"
#include "core/text.hpp"

namespace posctl {
namespace {

using Figure = std::optional<double>;

/// The share of the set point by which the mean speed may miss it.
constexpr double kMostSlip = 0.05;
/// More ripple than this is harm. Less is within what noise does to a run of a few periods.
constexpr double kHarmlessDb = -1;

class Checklist {
 public:
  explicit Checklist(const Comparison& comparison) : comparison_(comparison) {
    const bool ok = comparison.position().outcome == Outcome::ok;
    checks_.push_back(
        {"outcome", comparison.speed, {}, {}, {}, ok, name(comparison.position().outcome)});
    // A shaft that turns smoothly at the wrong speed, against a limit say, is no success.
    const std::optional<SteadyFigures>& steady = comparison.position().steady;
    if (steady && std::abs(steady->slip) > kMostSlip * std::abs(comparison.speed)) {
      checks_[0].passed = false;
      checks_[0].note =
          fmt::format("it runs at {}, not at the set point", rpm(comparison.speed + steady->slip));
    } else if (ok && comparison.position().faulted) {
      checks_[0].passed = false;
      checks_[0].note = "it backed off, and set CTL_FAULT";
    } else if (comparison.position().outcome == Outcome::stalled && comparison.position().faulted) {
      checks_[0].note = "stalled, with CTL_FAULT set";
    }
  }

  /// That this run leaves no more ripple than the feedback alone: its own, or else the user's.
  void harmless(const std::string& check, const RunResult& run) {
    const bool own = comparison_.find(Contender::feedback) != nullptr;
    if (!run.steady) {
      checks_.push_back({check, comparison_.speed, {}, kHarmlessDb, {}, false, name(run.outcome)});
    } else if (const Figure gain =
                   own ? run.steady->reduction_vs_feedback_db : run.steady->reduction_db) {
      add(check, " dB", gain, kHarmlessDb, 1, "");
    }
  }

  void calibration(const Calibration& made) {
    checks_.push_back(
        {"calibration",
         comparison_.speed,
         {},
         {},
         {},
         made.succeeded,
         made.succeeded ? "ok" : "it ended with CTL_FAULT after " + seconds(made.seconds)});
  }

  /// The checks from here on are the user's, and their names start so.
  void open(Check::Source source, std::string prefix) {
    source_ = source;
    prefix_ = std::move(prefix);
  }

  void at_most(const std::string& check, const char* unit, Figure value, Figure limit,
               const char* missing = "") {
    if (limit) add(check, unit, value, *limit, -1, missing);
  }

  void reduction(const std::string& check, Figure limit) {
    if (!limit) return;
    const std::optional<SteadyFigures>& steady = comparison_.position().steady;
    const RunResult& off = comparison_.off();
    add(check, " dB", steady ? steady->reduction_db : std::nullopt, *limit, 1,
        off.steady ? "`off` has no ripple to reduce"
        : off.outcome == Outcome::not_settled
            ? "`off` did not settle"
            : "`off` cannot hold this speed, so there is nothing to compare with");
  }

  std::vector<Check> take() { return std::move(checks_); }

 private:
  void add(const std::string& check, const char* unit, Figure value, double limit, double sign,
           const char* missing) {
    Check result{prefix_ + check, comparison_.speed, value, limit, {}, false, "", source_, unit};
    if (value) {
      result.margin = sign * (*value - limit) + 0.0;
      // Rounding is forgiven; for a reduction, at a limit of 0 dB too.
      result.passed = *result.margin >= -1e-6 * std::max(std::abs(limit), sign);
    } else {
      const Outcome outcome = comparison_.position().outcome;
      result.note = outcome == Outcome::ok ? missing : name(outcome);
    }
    checks_.push_back(result);
  }

  const Comparison& comparison_;
  std::vector<Check> checks_;
  Check::Source source_ = Check::Source::built_in;
  std::string prefix_;
};

void check_requirement(Checklist& list, const Requirement& limits,
                       const std::optional<SteadyFigures>& steady) {
  const SteadyFigures figures = steady.value_or(SteadyFigures{});
  const auto known = [&](double value) { return steady ? Figure(value) : std::nullopt; };
  list.reduction("min_reduction_db", limits.min_reduction_db);
  list.at_most("max_ripple_rms", " rad/s", known(figures.ripple_rms), limits.max_ripple_rms);
  list.at_most("max_ripple_peak_to_peak", " rad/s", known(figures.ripple_peak_to_peak),
               limits.max_ripple_peak_to_peak);
  list.at_most("max_mean_error", " rad/s", known(std::abs(figures.mean_error)),
               limits.max_mean_error);
  list.at_most("max_settling_periods", " periods",
               figures.moves ? std::nullopt : known(figures.settling_periods),
               limits.max_settling_periods, "moves have no such figure");
}

}  // namespace

std::vector<Check> check(const Controller& controller, const Drive& drive, const Scenario& scenario,
                         const Comparison& comparison) {
  Checklist list(comparison);
  const Spec& spec = controller.spec;
  const RunResult& position = comparison.position();
  const double speed = std::abs(comparison.speed);
  if (position.steady && position.steady->reduction_db)
    list.reduction("no_worse_than_off", scenario.moves ? kHarmlessDb : 0.0);

  if (position.steady && comparison.find(Contender::feedback) != nullptr)
    list.harmless("no_worse_than_feedback", position);
  if (comparison.calibration) {
    list.calibration(*comparison.calibration);
    if (speed > 0)
      list.harmless("no_harm_before_calibration", *comparison.find(Contender::uncalibrated));
  }
  const bool is_model = !scenario.plant && !scenario.speed_loop && !scenario.sensor &&
                        scenario.gain == 1 && scenario.extra_delay == 0;
  for (int i = 0; i < count(spec.requirements) && speed > 0; ++i) {
    const Requirement& limits = spec.requirements[i];
    if (!limits.speed_range.value_or(spec.speed_range.value_or(Range{0, kInfinity}))
             .contains(speed))
      continue;
    list.open(Check::Source::requirement, fmt::format("requirements[{}].", i));
    check_requirement(list, limits, position.steady);
    if (!limits.max_sensitivity || !is_model) continue;
    const Loop loop = close_loop(drive, *controller.law, speed);
    list.at_most("max_sensitivity", "",
                 is_stable(loop) ? Figure(peak_sensitivity(loop).value) : std::nullopt,
                 limits.max_sensitivity, "unstable");
  }

  // A start from rest is measured as an event that the scenario does not list.
  const int unlisted = scenario.start == Start::rest ? 1 : 0;
  for (int i = 0; i < count(position.transients); ++i) {
    const TransientFigures& figures = position.transients[i];
    list.open(Check::Source::scenario,
              i < unlisted ? "start." : fmt::format("events[{}].", i - unlisted));
    list.at_most("max_overshoot", " rad/s", figures.overshoot, scenario.max_overshoot);
    list.at_most("max_dip", " rad/s", figures.dip, scenario.max_dip);
    list.at_most("max_settling_time", " s", figures.settling_time, scenario.max_settling_time,
                 "it did not settle");
  }
  return list.take();
}

std::string describe(const Check& check) {
  if (!check.value || !check.limit) return check.name + ": " + check.note;
  return fmt::format("{}: {} against a limit of {}", check.name, figure(*check.value),
                     figure(*check.limit));
}

}  // namespace posctl
