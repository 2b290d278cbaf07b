#include "output/batch_file.hpp"

#include <nlohmann/json.hpp>

#include "core/limits.hpp"
#include "core/text.hpp"
#include "text/document.hpp"

namespace posctl {
namespace {

Json or_null(const std::optional<double>& value) { return value ? Json(*value) : Json(); }

std::optional<double> number_or_null(const Field& field) {
  return field.is_null() ? std::nullopt : std::optional(field.number());
}

BatchRun read_run(const Field& row) {
  const std::vector<Field> cells = row.items();
  if (cells.size() != 10)
    row.fail(fmt::format("has {} values, and needs 10", cells.size()), "Run this shard again.");
  return {cells[0].integer(0, limits::kBatchRuns),
          cells[1].number(),
          {cells[2].number(), cells[3].number()},
          static_cast<Outcome>(cells[4].choice(
              {kOutcomeNames[0], kOutcomeNames[1], kOutcomeNames[2], kOutcomeNames[3]})),
          number_or_null(cells[5]),
          number_or_null(cells[6]),
          number_or_null(cells[7]),
          cells[8].string(),
          cells[9].integer64(0, std::int64_t{1} << 40)};
}

}  // namespace

std::string batch_json(const Batch& batch, const BatchSummary& summary) {
  Json json = new_document("batch");
  json.update({{"passed", summary.failures == 0},
               {"name", batch.name},
               {"runs", batch.runs.size()},
               {"seed", batch.seed},
               {"samples", summary.samples},
               {"failures", summary.failures},
               {"failures_by_check", Json::object()},
               {"percentiles", Json::object()}});
  for (const auto& [check, failures] : summary.failures_by_check)
    json["failures_by_check"][check] = failures;
  const auto add_percentiles = [&](const char* key, const Vector& values) {
    for (int i = 0; i < count(values); ++i)
      json["percentiles"][key][fmt::format("p{}", kPercentiles[i])] = values[i];
  };
  add_percentiles("ripple_rms", summary.ripple_rms);
  add_percentiles("reduction_db", summary.reduction_db);
  add_percentiles("settling_periods", summary.settling_periods);
  if (const std::optional<BatchRun>& run = summary.worst) {
    Json worst{{"index", run->index},
               {"speed", run->speed},
               {"gain", run->deviation.gain},
               {"extra_delay", run->deviation.delay},
               {"outcome", name(run->outcome)}};
    write_optional(worst, "ripple_rms", run->ripple_rms);
    write_optional(worst, "reduction_db", run->reduction_db);
    if (!run->failed.empty()) worst["failed"] = run->failed;
    worst["replay"] = summary.replay;
    json["worst"] = worst;
  }
  return dump(json);
}

std::string shard_json(const Batch& batch) {
  Json json = new_document("shard");
  json.update({{"identity", batch.identity},
               {"name", batch.name},
               {"command", batch.command},
               {"size", batch.size},
               {"seed", batch.seed},
               {"shard", batch.shard},
               {"shards", batch.shards},
               {"runs", Json::array()}});
  if (batch.draws_sensors) json["draws_sensors"] = true;
  for (const BatchRun& run : batch.runs) {
    json["runs"].push_back(
        Json::array({run.index, run.speed, run.deviation.gain, run.deviation.delay,
                     name(run.outcome), or_null(run.ripple_rms), or_null(run.reduction_db),
                     or_null(run.settling_periods), run.failed, run.samples}));
  }
  return dump(json);
}

Batch load_shard(const std::string& path) {
  const Field root = load_document(path, 4 * limits::kResultBytes).root();
  expect_document(root, "shard",
                  "Give what `posctl simulate --monte-carlo N --shard i/n` printed.");
  Batch batch;
  batch.identity = root.required("identity").string();
  batch.name = root.required("name").string();
  batch.command = root.required("command").string();
  batch.size = root.required("size").integer(1, limits::kBatchRuns);
  batch.seed = root.required("seed").unsigned64();
  if (const auto draws = root.optional("draws_sensors")) batch.draws_sensors = draws->boolean();
  batch.shards = root.required("shards").integer(1, limits::kBatchRuns);
  batch.shard = root.required("shard").integer(1, batch.shards);
  for (const Field& row : root.required("runs").items()) batch.runs.push_back(read_run(row));
  return batch;
}

}  // namespace posctl
