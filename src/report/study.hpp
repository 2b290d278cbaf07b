// What every section of a report draws on: the linear review, and each contender across speed.
#pragma once

#include "methods/review.hpp"
#include "report/report.hpp"
#include "sim/run.hpp"

namespace posctl::report {

inline constexpr std::array kContenders{Contender::off, Contender::position, Contender::time,
                                        Contender::pi, Contender::repetitive};

/// The steady runs at one speed.
struct Station {
  double speed = 0;
  bool judged = false;        ///< its checks are part of the verdict
  std::vector<Check> checks;  ///< on `position`
  std::array<std::optional<RunResult>, kContenderNames.size()> runs;
  std::array<std::string, kContenderNames.size()> refusals;  ///< why a run is missing

  const std::optional<RunResult>& run(Contender who) const { return runs[static_cast<int>(who)]; }
  /// Null unless the run was made and is ok.
  const SteadyFigures* steady(Contender who) const;
  /// "ok", "unstable" and so on, or "left out".
  std::string outcome(Contender who) const;
};

struct Study {
  /// Throws as make_report() does.
  Study(const Controller& controller, const ReportOptions& options);

  /// The judged station nearest the design speed: the one that is shown in detail.
  const Station& focus() const;
  Range speeds() const { return {stations.front().speed, stations.back().speed}; }
  /// One line on the sensor.
  std::string sensor() const;
  /// The judged speeds, with the run of `position` and the checks.
  std::vector<Comparison> judged() const;
  /// The checks of the verdict, by rising speed.
  std::vector<Check> checks() const;

  /// One more run, with steps so short that a period has at least this many. The precision is the
  /// report's. A run that is refused gives nothing.
  std::optional<RunResult> simulate(const Scenario& scenario, Contender who, double least_steps,
                                    RunOptions options) const;

  const Controller& controller;
  const Spec& spec;
  Drive drive;
  Subject subject;
  Precision precision;
  Review review;
  std::shared_ptr<const Calibration> calibration;  ///< if the controller has one
  std::vector<Station> stations;                   ///< by rising speed
  std::vector<Instability> instabilities;          ///< within speeds(), corners included
};

}  // namespace posctl::report
