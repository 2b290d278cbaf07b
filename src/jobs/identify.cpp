#include "jobs/identify.hpp"

#include <filesystem>

#include "core/error.hpp"
#include "core/limits.hpp"
#include "report/fit_page.hpp"
#include "text/decode.hpp"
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

PlantFile read_earlier(const std::string& bytes, const std::string& path) {
  try {
    return read_spec(parse_document(bytes, path, limits::kInputBytes).root());
  } catch (Error& error) {
    error.remedy += (error.remedy.ends_with('.') ? "" : ".");
    error.remedy += " Only a plant file that reads can be updated; or write a new one.";
    throw;
  }
}

/// The measured values pass the same checks as typed ones.
PlantFile read_back(const std::string& text) {
  try {
    return parse_spec(text);
  } catch (const Error& error) {
    throw infeasible("unusable_model", error.field,
                     std::string("what was measured makes no plant file: ") + error.what(),
                     "Check the units of the log's columns.");
  }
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
  const PlantFile old = made.updated ? read_earlier(earlier, job.output) : PlantFile{};

  if (!job.table.empty()) {
    made.measured.table =
        parse_cogging_table(read_file(job.table, limits::kResultBytes), job.table, job.table_scale);
  }
  LogOptions reading = job.reading;
  reading.needs_input = true;
  for (const std::string& path : job.logs) made.logs.push_back(read_log(path, reading));
  if (!made.logs.empty())
    made.measured.drive =
        identify(made.logs, {!reading.speed.empty() && reading.angle.empty(), reading.progress});

  made.plant = made.updated ? updated_plant_text(made.measured, decode_text(earlier), old)
                            : new_plant_text(made.measured, made.logs.front());
  made.spec = read_back(made.plant.text);
  if (!job.html.empty() && made.measured.drive)
    write_file(job.html, report::fit_page(*made.measured.drive, made.logs));
  if (!job.output.empty()) write_file(job.output, made.plant.text);
  for (const std::string& path : {job.output, job.html})
    if (!path.empty()) made.written.push_back(path);
  return made;
}

}  // namespace posctl
