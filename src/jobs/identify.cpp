#include "jobs/identify.hpp"

#include <cctype>
#include <filesystem>
#include <nlohmann/json.hpp>

#include "codegen/table/sensor_file.hpp"
#include "core/error.hpp"
#include "core/limits.hpp"
#include "drive/spec_keys.hpp"
#include "report/fit_page.hpp"
#include "text/decode.hpp"
#include "text/document.hpp"
#include "text/file.hpp"
#include "text/outputs.hpp"
#include "text/path.hpp"

namespace posctl {
namespace {

/// The bytes of the file to update, if there is one with anything in it.
std::string earlier_file(const std::string& path) {
  std::error_code unknown;
  const bool there =
      !path.empty() && path != "-" && std::filesystem::is_regular_file(path_of(path), unknown);
  return there ? read_file(path, limits::kInputBytes) : "";
}

/// A file as it reads, and its canonical form.
struct Reading {
  Spec spec;
  std::string json;
};

Reading read_either(const std::string& bytes, const std::string& path, bool may_lack_plant) {
  const Document document = parse_document(bytes, path, limits::kInputBytes);
  if (!may_lack_plant || !is_sensor_file(document.root())) {
    // A series may have more terms than the file's method learns, and still makes a table.
    const PlantFile file =
        (document.root().optional("travel") ? read_drive : read_spec)(document.root());
    return {file, dump(to_json(file))};
  }
  Spec spec = read_sensor_file(document.root());
  Json json = written(object_key("", {travel_key(spec.travel), sensor_key(spec.sensor)}, ""));
  if (spec.encoder().counts_per_rev == 0) json["sensor"].erase("counts_per_rev");
  return {spec, dump(json)};
}

Spec read_earlier(const std::string& bytes, const std::string& path, bool may_lack_plant) {
  try {
    return read_either(bytes, path, may_lack_plant).spec;
  } catch (Error& error) {
    error.remedy += (error.remedy.ends_with('.') ? "" : ".");
    error.remedy += " Only a plant file that reads can be updated; or write a new one.";
    throw;
  }
}

/// The measured values pass the same checks as typed ones.
Reading read_back(const std::string& text) {
  try {
    return read_either(text, "", true);
  } catch (const Error& error) {
    throw infeasible("unusable_model", error.field,
                     std::string("what was measured makes no plant file: ") + error.what(),
                     "Check the units of the log's columns.");
  }
}

/// Throws if the fit is useless, with the warnings that say why.
template <class Found>
void judge(const Found& found, const IdentifyJob& job, std::span<const Log> logs) {
  if (!found.useless || job.force) return;
  if (!job.html.empty()) write_file(job.html, report::fit_page(found, logs));
  std::string message = "the fit is useless, so no plant file is written.";
  std::string remedy;
  for (const Finding& one : found.warnings) {
    message += " " + one.message;
    message[message.size() - one.message.size()] = static_cast<char>(std::toupper(one.message[0]));
    if (remedy.empty()) remedy = one.remedy;
  }
  message.pop_back();
  remedy += " --force takes it all the same.";
  // A sensor's fit is useless only for a spin, which is a log with no excitation.
  Error error = std::is_same_v<Found, SensorFit> ? infeasible("no_excitation", "", message, remedy)
                                                 : infeasible("useless_fit", "", message, remedy);
  error.file = logs.front().file;
  throw error;
}

void check(const IdentifyJob& job, bool updates) {
  if (!job.logs.empty()) return;
  if (job.table.empty())
    throw input_error("LOG", "no log is given", "Name one, as in: posctl identify log.csv");
  if (!job.html.empty())
    throw input_error("--html", "the page shows a fit, and no log is given", "Name a log too.");
  if (!updates) {
    throw input_error("--table", "a table gives no model of the drive",
                      "Name a log too, or with -o a plant file that is there already.");
  }
}

}  // namespace

Identified run(const IdentifyJob& job) {
  std::vector<std::string> inputs = job.logs;
  if (!job.table.empty()) inputs.push_back(job.table);
  check_outputs({{"--output", job.output}, {"--html", job.html}}, inputs);
  const std::string earlier = earlier_file(job.output);
  Identified made;
  made.updated = !earlier.empty();
  check(job, made.updated);

  Measurements& measured = made.measured;
  measured.fixed_zero = job.fixed_zero;
  if (!job.table.empty()) {
    measured.table =
        parse_cogging_table(read_file(job.table, limits::kResultBytes), job.table, job.table_scale);
  }
  LogOptions reading = job.reading;
  reading.needs_input = reading.input != "none";
  for (const std::string& path : job.logs) made.logs.push_back(read_log(path, reading));
  const bool has_reference = !reading.reference.empty();
  const bool of_sensor = has_reference || (job.table.empty() && is_spin(made.logs));
  const Spec old = made.updated ? read_earlier(earlier, job.output, of_sensor) : Spec{};

  if (of_sensor) {
    measured.sensor = (has_reference ? fit_to_reference : fit_to_spin)(made.logs);
    judge(*measured.sensor, job, made.logs);
  } else if (!made.logs.empty()) {
    measured.drive =
        identify(made.logs, {!reading.speed.empty() && reading.angle.empty(), reading.progress});
    judge(*measured.drive, job, made.logs);
  }

  made.plant = made.updated ? updated_plant_text(measured, decode_text(earlier), old)
                            : new_plant_text(measured, made.logs.front());
  const Reading now = read_back(made.plant.text);
  made.spec = now.json;
  made.may_preload = can_preload(measured) && !now.spec.preload;
  if (!job.html.empty()) {
    if (measured.sensor) write_file(job.html, report::fit_page(*measured.sensor, made.logs));
    if (measured.drive) write_file(job.html, report::fit_page(*measured.drive, made.logs));
  }
  if (!job.output.empty()) write_file(job.output, made.plant.text);
  for (const std::string& path : {job.output, job.html})
    if (!path.empty()) made.written.push_back(path);
  return made;
}

}  // namespace posctl
