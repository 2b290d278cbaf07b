#include "sim/batch.hpp"

#include <map>
#include <mutex>

#include "core/error.hpp"
#include "core/parallel.hpp"
#include "core/random.hpp"
#include "core/text.hpp"

namespace posctl {
namespace {

int runs_in_shard(const Batch& batch) {
  return (batch.size - batch.shard + batch.shards) / batch.shards;
}

BatchRun draw(const Spec& spec, std::uint64_t seed, int index) {
  Random random(seed, index);
  const auto [gain, delay] = spec.uncertainty;
  BatchRun run;
  run.index = index;
  run.speed = random.log_uniform(spec.working_range().min, spec.working_range().max);
  run.deviation.gain = random.uniform(1 - gain, 1 + gain);
  run.deviation.delay = random.uniform(-std::min(delay, spec.plant.delay), delay) + 0.0;
  return run;
}

/// Its sensor, in a stream of its own, so that the other draws are the same with or without it.
int unit_of(const Batch& batch, const BatchRun& run) {
  return static_cast<int>(Random(~batch.seed, run.index).uniform(1, kMostUnits));
}

Vector percentiles(const std::vector<BatchRun>& runs, std::optional<double> BatchRun::*figure) {
  Vector values;
  for (const BatchRun& run : runs) {
    if (const std::optional<double> value = run.*figure) values.push_back(*value);
  }
  if (values.empty()) return {};
  std::ranges::sort(values);
  Vector result;
  for (const int percent : kPercentiles) {
    result.push_back(values[std::max(0, (percent * count(values) + 99) / 100 - 1)]);
  }
  return result;
}

[[noreturn]] void refuse(const std::string& file, const std::string& message,
                         const std::string& remedy) {
  Error error(Error::Kind::input, "bad_shard", "", message, remedy);
  error.file = file;
  throw Error(error);
}

}  // namespace

void run_batch(Batch& batch, const Controller& controller, const Scenario& scenario,
               const Vector& speeds, const CompareOptions& options) {
  const Drive drive(controller.spec);
  const Subject subject(controller, drive);
  CompareOptions quiet{options.run, {}, {}, {}, false};
  const SensorError error = true_spec(controller.spec, scenario).sensor.error;
  batch.draws_sensors = error.accuracy > 0 && !error.measured();
  quiet.run.orders.emplace();  // a batch reports none
  const auto sets_speed = [](const Event& event) { return event.what == Event::What::speed; };
  const bool own_speeds = scenario.speed || std::ranges::any_of(scenario.events, sets_speed);
  batch.runs.resize(runs_in_shard(batch));
  std::mutex mutex;
  int done = 0;
  parallel_for(count(batch.runs), [&](int i) {
    BatchRun run = draw(controller.spec, batch.seed, batch.shard - 1 + i * batch.shards);
    if (own_speeds) run.speed = scenario.speed.value_or(controller.spec.speed);
    if (!speeds.empty()) run.speed = speeds[run.index % speeds.size()];
    Scenario drawn = scenario;
    drawn.speed = run.speed;
    if (batch.draws_sensors) drawn.unit = unit_of(batch, run);
    drawn.gain *= run.deviation.gain;
    drawn.extra_delay += run.deviation.delay;

    const Comparison result = compare(subject, {drawn}, quiet).front();
    run.outcome = result.position().outcome;
    run.samples = result.position().samples;
    if (const std::optional<SteadyFigures>& steady = result.position().steady) {
      run.ripple_rms = steady->ripple_rms;
      run.reduction_db = steady->reduction_db;
      run.settling_periods = steady->settling_periods;
    }
    const auto failed = std::ranges::find(result.checks, false, &Check::passed);
    if (failed != result.checks.end()) run.failed = failed->name;
    batch.runs[i] = run;
    const std::lock_guard lock(mutex);
    if (options.progress) options.progress(++done, count(batch.runs));
  });
}

Batch merge_shards(const std::vector<std::pair<std::string, Batch>>& shards) {
  const auto& [first_file, first] = shards.front();
  Batch whole = first;
  whole.shard = whole.shards = 1;
  whole.runs.assign(first.size, {});
  std::map<int, std::string> seen;
  for (const auto& [file, part] : shards) {
    if (part.identity != first.identity || part.size != first.size || part.seed != first.seed ||
        part.shards != first.shards) {
      refuse(
          file, "this shard is from another batch than " + first_file,
          "Run every shard with the same posctl, controller, options, seed and number of shards.");
    }
    if (const auto [other, fresh] = seen.emplace(part.shard, file); !fresh) {
      refuse(file, fmt::format("shard {}/{} is in {} too", part.shard, part.shards, other->second),
             "Give each shard once.");
    }
    bool complete = count(part.runs) == runs_in_shard(part);
    for (int i = 0; i < count(part.runs) && complete; ++i) {
      complete = part.runs[i].index == part.shard - 1 + i * part.shards;
      if (complete) whole.runs[part.runs[i].index] = part.runs[i];
    }
    if (!complete)
      refuse(file, "this shard does not hold the runs that it should", "Run it again.");
  }
  for (int shard = 1; shard <= first.shards; ++shard) {
    if (seen.contains(shard)) continue;
    refuse("",
           fmt::format("shard {}/{} is missing: {} of them were given", shard, first.shards,
                       seen.size()),
           fmt::format("Run it with --shard {}/{}, and give its file too.", shard, first.shards));
  }
  return whole;
}

std::string replay_command(const Batch& batch, const BatchRun& run) {
  return fmt::format("{} --speed={}rad/s --gain={} --extra-delay={}s{}", batch.command, run.speed,
                     run.deviation.gain, run.deviation.delay,
                     batch.draws_sensors ? fmt::format(" --unit={}", unit_of(batch, run)) : "");
}

BatchSummary summarize(const Batch& batch) {
  BatchSummary summary;
  std::map<std::string, int> by_check;
  for (const BatchRun& run : batch.runs) {
    summary.samples += run.samples;
    if (run.failed.empty()) continue;
    ++summary.failures;
    ++by_check[run.failed];
  }
  summary.failures_by_check = {by_check.begin(), by_check.end()};
  summary.ripple_rms = percentiles(batch.runs, &BatchRun::ripple_rms);
  summary.reduction_db = percentiles(batch.runs, &BatchRun::reduction_db);
  summary.settling_periods = percentiles(batch.runs, &BatchRun::settling_periods);
  if (batch.runs.empty()) return summary;

  const BatchRun worst = *std::ranges::min_element(batch.runs, {}, [](const BatchRun& run) {
    return std::tuple(run.outcome == Outcome::ok, run.failed.empty(),
                      run.reduction_db.value_or(kInfinity), -run.ripple_rms.value_or(0));
  });
  summary.worst = worst;
  summary.replay = replay_command(batch, worst);
  return summary;
}

}  // namespace posctl
