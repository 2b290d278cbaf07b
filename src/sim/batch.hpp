// Monte Carlo over the uncertainty and the speed range.
//
// A run depends only on the seed and its own index, so any split of a batch gives the same runs.
#pragma once

#include "sim/compare.hpp"

namespace posctl {

constexpr int kMostUnits = 1'000'000'000;  ///< of Scenario::unit

struct BatchRun {
  int index = 0;
  double speed = 0;  ///< the first set point
  Deviation deviation;
  Outcome outcome = Outcome::ok;
  std::optional<double> ripple_rms;
  std::optional<double> reduction_db;
  std::optional<double> settling_periods;
  std::string failed;  ///< the first check that failed; empty if none did
  std::int64_t samples = 0;
};

struct Batch {
  std::string identity;  ///< a fingerprint of all that the runs depend on
  std::string name;      ///< the spec's
  std::string command;   ///< replays a run, once the run's own flags are added
  int size = 0;
  std::uint64_t seed = 0;
  int shard = 1;  ///< from 1; it holds the indices that leave shard - 1 when divided by `shards`
  int shards = 1;
  bool draws_sensors = false;  ///< each run has its own, from sensor.accuracy
  std::vector<BatchRun> runs;
};

/// Fills batch.runs with its shard. The gain and the dead time are uniform within the uncertainty.
/// The speed is the scenario's; or one of `speeds` in turn; or log-uniform in the working range.
void run_batch(Batch& batch, const Controller& controller, const Scenario& scenario,
               const Vector& speeds, const CompareOptions& options);

/// One batch from all its shards, each with the name of its file. Throws an input Error for a shard
/// that is missing, repeated, incomplete or from another batch.
Batch merge_shards(const std::vector<std::pair<std::string, Batch>>& shards);

std::string replay_command(const Batch& batch, const BatchRun& run);

inline constexpr std::array kPercentiles{0, 5, 50, 95, 100};

struct BatchSummary {
  int failures = 0;
  std::vector<std::pair<std::string, int>> failures_by_check;
  /// At kPercentiles, by nearest rank, over the runs that have the figure; empty if none has.
  Vector ripple_rms, reduction_db, settling_periods;
  /// A run that is not ok; else the least reduction, failed runs first. Empty for an empty shard.
  std::optional<BatchRun> worst;
  std::string replay;
  std::int64_t samples = 0;
};

BatchSummary summarize(const Batch& batch);

}  // namespace posctl
