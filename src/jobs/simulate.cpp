#include "jobs/simulate.hpp"

#include <fmt/ranges.h>
#include <filesystem>

#include "core/embedded.hpp"
#include "core/error.hpp"
#include "core/hash.hpp"
#include "core/limits.hpp"
#include "core/text.hpp"
#include "drive/scenario_reader.hpp"
#include "drive/steady_ripple.hpp"
#include "methods/controller_file.hpp"
#include "output/batch_file.hpp"
#include "output/csv.hpp"
#include "output/junit.hpp"
#include "sim/no_gain.hpp"
#include "text/file.hpp"
#include "text/outputs.hpp"
#include "text/path.hpp"

namespace posctl {

namespace {

/// The scenario file, or a steady run, with the job's events and deviation added.
Scenario base_scenario(const SimulateJob& job, const Spec& spec) {
  using enum Event::What;
  if (!has_ripple(spec))
    job.warn("the plant file has no \"disturbance\", so there is no ripple to remove.");
  Scenario result = job.scenario.empty() ? Scenario{} : load_scenario(job.scenario, &spec);
  if (spec.travel && !result.moves && !ripple_ends_at_stops(spec))
    job.warn(stops_caveat(*spec.travel) + ". A scenario with \"moves\" does.");
  if (result.moves && (job.step_to || job.ramp_to || job.switch_on)) {
    throw input_error("--scenario",
                      "a scenario of moves cannot also have a step, a ramp or a switch-on",
                      "Run them one at a time.");
  }
  if (job.step_to) result.events = {{speed, 0, 0, *job.step_to}};
  if (job.ramp_to) result.events = {{speed, 0, job.ramp_time, *job.ramp_to}};
  if (job.switch_on) {
    result.ripple = 0;
    result.events = {{ripple, 0, 0, 1}};
  }
  if (job.scenario.empty() && result.events.empty()) result.start = Start::empty;
  result.unit = job.unit;
  result.gain *= job.deviation.gain;
  result.extra_delay += job.deviation.delay;
  const double delay = result.plant ? result.plant->delay : spec.plant.delay;
  if (delay + result.extra_delay < 0) {
    job.warn(fmt::format("a dead time of {} cannot be {} shorter, so it is taken as 0.",
                         seconds(delay), seconds(-result.extra_delay)));
  }
  return result;
}

/// A pass at a speed that no requirement covers says less than it seems to.
void warn_of_unchecked(const SimulateJob& job, const Spec& spec,
                       const std::vector<Comparison>& results) {
  const auto required = [](const Check& check) {
    return check.source == Check::Source::requirement;
  };
  const auto unchecked = [&](const Comparison& result) {
    return result.speed != 0 && result.passed() && std::ranges::none_of(result.checks, required);
  };
  const auto first = std::ranges::find_if(results, unchecked);
  if (spec.requirements.empty() || first == results.end()) return;
  const auto others = std::count_if(first + 1, results.end(), unchecked);
  job.warn(fmt::format("no requirement of the plant file was checked at {}{}.", rpm(first->speed),
                       others == 0 ? "" : fmt::format(", nor at {} more", others)));
}

CompareOptions compare_options(const SimulateJob& job, const Spec& spec) {
  CompareOptions options = job.options;
  // A trace has a row for each step, and should show what happens between the samples.
  const bool coarse =
      !job.files.trace.empty() && spec.method.by_angle() && spec.samples_per_period <= 256;
  options.run.resolution = job.resolution.value_or(coarse ? 8 : 1);
  return options;
}

}  // namespace

void ResultFiles::check(const std::vector<std::string>& inputs, bool json) const {
  std::vector<Output> outputs{{"--trace", trace}, {"--csv", csv}, {"--junit", junit}};
  if (json) outputs.insert(outputs.begin(), {"--json", "-"});
  check_outputs(outputs, inputs);
}

std::vector<Comparison> simulate(const SimulateJob& job, const Controller& controller) {
  const Spec& spec = controller.spec;
  const Scenario base = base_scenario(job, spec);
  Vector speeds = job.speeds;
  if (speeds.empty()) {
    const bool sweeps = !base.speed && base.events.empty() && base.start != Start::rest;
    speeds = sweeps ? sweep_speeds(spec, 2.5) : Vector{base.speed.value_or(spec.speed)};
  }
  std::vector<Scenario> scenarios(speeds.size(), base);
  for (int i = 0; i < count(speeds); ++i) scenarios[i].speed = speeds[i];

  CompareOptions options = compare_options(job, spec);
  std::optional<AtomicFile> trace;
  if (!job.files.trace.empty()) {
    AtomicFile& file = trace.emplace(job.files.trace);
    file.write(kTraceHeader);
    options.trace = [&](int index, Contender contender, const TraceRow& row) {
      file.write(trace_line(index, contender, row));
    };
  }
  std::vector<Comparison> results = compare({controller, Drive(spec)}, scenarios, options);
  if (trace) trace->commit();
  if (!job.files.csv.empty()) write_file(job.files.csv, simulation_csv(spec.name, results));
  if (!job.files.junit.empty()) write_file(job.files.junit, simulation_junit(spec.name, results));
  warn_of_unchecked(job, spec, results);
  if (const auto warning = no_gain_warning(Drive(spec), results)) job.warn(*warning);
  return results;
}

void write_log(const SimulateJob& job, const Controller& controller, const std::string& path,
               Recording recording) {
  if (count(job.speeds) > (recording == Recording::excited ? 0 : 1)) {
    throw input_error("--speed", "an excited log picks its own speeds, and the others have one",
                      "Give one speed, with --record before or after.");
  }
  check_outputs({{"--log", path}}, {job.controller, job.scenario});
  Scenario scenario = base_scenario(job, controller.spec);
  if (!scenario.events.empty() || scenario.moves)
    job.warn("a log leaves out the scenario's events and moves.");
  if (!job.speeds.empty()) scenario.speed = job.speeds[0];
  AtomicFile file(path);
  record_log(controller, scenario, recording, job.options.run.precision,
             [&](const std::string& line) { file.write(line); });
  file.commit();
}

void simulate_batch(Batch& batch, const std::string& settings, const SimulateJob& job,
                    const Controller& controller) {
  const Spec& spec = controller.spec;
  const Scenario scenario = base_scenario(job, spec);
  std::error_code absent;
  if (job.scenario == "-" ||
      (!job.scenario.empty() && !std::filesystem::is_regular_file(path_of(job.scenario), absent))) {
    throw input_error("--scenario", "a batch cannot take its scenario from a pipe",
                      "Put it in a file, which the replay command can name.");
  }
  // By content, so that shards may keep their files in different places.
  const std::string story =
      job.scenario.empty() ? "" : read_file(job.scenario, limits::kInputBytes);
  batch.name = spec.name;
  batch.identity = fmt::format(
      "{:016x}", fingerprint(fmt::format("{} {} {} {} {}", version(), content_hash(controller),
                                         settings, fmt::join(job.speeds, ","), story)));
  if (spec.uncertainty.gain == 0 && spec.uncertainty.delay == 0) {
    job.warn("the plant file has no \"uncertainty\", so every run has the model's plant.");
  }
  run_batch(batch, controller, scenario, job.speeds, compare_options(job, spec));
}

Batch merge_files(const std::vector<std::string>& paths) {
  if (paths.empty()) throw input_error("", "no shard was given", "Name the files of all shards.");
  std::vector<std::pair<std::string, Batch>> shards;
  shards.reserve(paths.size());
  for (const std::string& path : paths) shards.emplace_back(path, load_shard(path));
  // The replay command is the first shard's, whatever the order of the files.
  std::ranges::stable_sort(shards, {}, [](const auto& one) { return one.second.shard; });
  return merge_shards(shards);
}

void write_batch(const Batch& batch, const ResultFiles& files) {
  if (!files.csv.empty()) write_file(files.csv, batch_csv(batch));
  if (!files.junit.empty()) write_file(files.junit, batch_junit(batch));
}

}  // namespace posctl
