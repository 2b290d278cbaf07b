#include "jobs/design.hpp"

#include "core/text.hpp"
#include "drive/steady_ripple.hpp"
#include "methods/controller_file.hpp"
#include "sim/sensor_summary.hpp"
#include "sim/trial.hpp"
#include "text/outputs.hpp"

namespace posctl {

namespace {

std::string trial_summary(const Trial& trial) {
  const std::vector<Comparison>& results = trial.results;
  const auto least = [&](std::optional<double> SteadyFigures::*figure) {
    double db = kInfinity;
    for (const Comparison& result : results)
      db = std::min(
          db, (result.position().steady.value_or(SteadyFigures{}).*figure).value_or(kInfinity));
    return db;
  };
  std::string text =
      fmt::format("{} at {} speed{}, {}",
                  trial.misses_requirement ? "a requirement is missed, but it does no harm"
                                           : "every check passes",
                  results.size(), results.size() == 1 ? "" : "s",
                  rpm({results.front().speed, results.back().speed}));
  if (const double db = least(&SteadyFigures::reduction_db); std::isfinite(db))
    text += fmt::format("; the least reduction is {:.1f} dB", db);
  if (const double db = least(&SteadyFigures::reduction_vs_feedback_db); std::isfinite(db))
    text += fmt::format(", or {:.1f} dB against its feedback alone", db);
  return text;
}

/// A design for one speed and a perfect sensor is left to `simulate`: its linear analysis is exact
/// at the samples, and it promises no range.
Trial try_design(const DesignJob& job, const Design& made, const Drive& drive) {
  const Spec& spec = drive.spec();
  if (!made.made_for_range && !spec.speed_range && !spec.sensor.error.declared()) return {};
  if (!job.simulate)
    return {{},
            {"nothing was simulated, so the design may do harm or miss its requirements. Run "
             "posctl simulate."}};
  if (!has_ripple(spec))
    return {{}, {"nothing was simulated, as there is no \"disturbance\" to remove."}};
  if (ripple_ends_at_stops(spec)) {
    return {{},
            {"nothing was simulated, as the ripple is known only between the stops. The design "
             "may do harm or miss its requirements."}};
  }
  return try_through_range(
      made.controller, drive,
      made.made_for_range ? made.controller.valid_speeds : spec.working_range(), job.progress);
}

}  // namespace

Designed run(const DesignJob& job) {
  check_distinct(job.output, job.plant, "--output");
  Design made = design(load_spec(job.plant));
  const Controller& controller = made.controller;
  const Drive drive(controller.spec);
  const Review figures = review(drive, *controller.law, made.stable);
  const Trial trial = try_design(job, made, drive);
  made.warnings.insert(made.warnings.end(), trial.warnings.begin(), trial.warnings.end());
  std::vector<Fact> lines = facts(drive, *controller.law, figures);
  lines.push_back({"sensor", sensor_summary(controller.spec, trial.results)});
  lines.push_back({"simulated", !trial.results.empty() ? trial_summary(trial)
                                : ripple_ends_at_stops(controller.spec)
                                    ? "no, as the shaft cannot turn freely"
                                    : "not here: run posctl simulate"});
  write_controller(job.output, controller);
  return {made, figures, lines};
}

}  // namespace posctl
