// What `posctl simulate` and `posctl merge` do.
#pragma once

#include "sim/batch.hpp"
#include "sim/firmware_log.hpp"

namespace posctl {

/// Where the results go besides the summary. An empty path is not written.
struct ResultFiles {
  std::string csv;
  std::string junit;
  std::string trace;

  /// Refuses, before the work is done, outputs that collide with each other, with an input or with
  /// the JSON on standard output, and those that cannot be written.
  void check(const std::vector<std::string>& inputs, bool json) const;
  bool take_stdout() const { return csv == "-" || junit == "-" || trace == "-"; }
};

struct SimulateJob {
  std::string controller;  ///< a path
  Vector speeds;           ///< without any: a sweep, or the scenario's

  // At most one of these four says what happens.
  std::string scenario;  ///< a path
  std::optional<double> step_to;
  std::optional<double> ramp_to;
  bool switch_on = false;

  double ramp_time = 0;
  Deviation deviation;
  int unit = 0;
  CompareOptions options;
  std::optional<double> resolution;
  ResultFiles files;
  std::function<void(const std::string&)> warn;
};

/// Runs the contenders at each speed, and writes the job's files.
std::vector<Comparison> simulate(const SimulateJob& job, const Controller& controller);

/// In place of that: writes a log of the job's drive to `path`, as firmware would.
void write_log(const SimulateJob& job, const Controller& controller, const std::string& path,
               Recording recording);

/// Runs a batch whose size, seed, shard and command are set. `settings` is that command without its
/// paths: shards that differ in it are of different batches.
void simulate_batch(Batch& batch, const std::string& settings, const SimulateJob& job,
                    const Controller& controller);

/// Reads and joins these shards, in any order.
Batch merge_files(const std::vector<std::string>& paths);

/// Writes the files of a whole batch.
void write_batch(const Batch& batch, const ResultFiles& files);

}  // namespace posctl
