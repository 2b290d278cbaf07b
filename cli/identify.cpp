#include "jobs/identify.hpp"

#include <fmt/ranges.h>

#include "arguments.hpp"
#include "log_flags.hpp"
#include "output/identification.hpp"
#include "terminal.hpp"
#include "text/outputs.hpp"

namespace posctl::cli {
namespace {

std::string measured_orders_text(const char* heading, const char* amplitude,
                                 const std::vector<MeasuredOrder>& orders, double unit) {
  if (orders.empty()) return "";
  std::vector<Row> rows = order_rows(orders, unit);
  rows.insert(rows.begin(), {"order", amplitude, "phase, deg"});
  return fmt::format("\n{}\n{}", heading, table(rows, "rrr", "  "));
}

std::string drive_text(const Identification& drive) {
  std::string text =
      "\nThe drive (each ± is a 95 % interval)\n" + fact_lines(identification_facts(drive)) +
      measured_orders_text("The ripple, as a torque in the input's unit", "amplitude", drive.ripple,
                           1) +
      measured_orders_text("The sensor's error", "amplitude, deg", drive.sensor_error, 180 / kPi);
  if (!drive.unsettled.empty()) text += "\nNot settled\n";
  for (const Identification::Finding& one : drive.unsettled)
    text += fmt::format("  {}\n    {}\n", one.message, one.remedy);
  return text;
}

std::string identified_text(const IdentifyJob& job, const Identified& made) {
  std::string text;
  for (const Log& log : made.logs) text += log_text(log, log.rows());
  if (made.measured.drive) text += drive_text(*made.measured.drive);
  if (const std::optional<CoggingTable>& table = made.measured.table) {
    text += fmt::format(
        "{}{}: {} entries in a turn, each taken as {} of the input, and as added to it\n"
        "  {} orders hold {} % of its variance. They are the plant file's ripple.\n",
        text.empty() ? "" : "\n", printable(job.table), table->entries, figure(job.table_scale),
        table->ripple.size(), figure(100 * table->share, 3));
  }
  text += "\n";
  if (!job.html.empty() && job.html != "-") text += "Wrote " + printable(job.html) + "\n";
  if (job.output.empty()) return text + "Add -o plant.json to write this as a plant file.\n";
  if (made.updated) {
    text +=
        fmt::format("Updated {}: {}\n", printable(job.output), fmt::join(made.plant.changed, ", "));
  } else if (job.output != "-") {
    text += "Wrote " + printable(job.output) + "\n";
  }
  for (const std::string& note : made.plant.notes) text += "  " + note + "\n";
  return text;
}

Identified with_progress(IdentifyJob job) {
  StageLine line;
  job.reading.progress = line.reporter();
  return run(job);
}

int identify_and_print(const IdentifyJob& job, bool json) {
  if (json) check_outputs({{"--json", "-"}, {"--output", job.output}, {"--html", job.html}}, {});
  const Identified made = with_progress(job);
  if (json) {
    print(identification_json(made.measured, made.logs, made.spec, made.plant.notes, made.written));
  } else if (job.output == "-" || job.html == "-") {
    print_note(identified_text(job, made));
  } else {
    print(identified_text(job, made));
  }
  if (!made.measured.drive) return 0;
  for (const Identification::Finding& one : made.measured.drive->warnings)
    print_warning(one.message + " " + one.remedy);
  return 0;
}

}  // namespace

Command identify_command() {
  const auto job = std::make_shared<IdentifyJob>();
  job->reading.needs_input = true;
  std::vector<Option> options = log_flags(job->reading);
  options.insert(
      options.end(),
      {{"logs", &job->logs, "LOG", "One or more logs of the same drive; - is standard input"},
       {"-o,--output", &job->output, "FILE",
        "Write a plant file. One that is there is updated, and keeps the rest"},
       {"--html", &job->html, "FILE", "Write the fit over the data as one HTML file"},
       {"--table", &job->table, "FILE",
        "Take the ripple from a cogging table: what is added to the input through one turn"},
       {"--table-scale",
        quantity(job->table_scale, Dimension::number, {-1e12, 1e12}),
        "X",
        "The input that one unit of the table stands for; negative if it is subtracted",
        "1",
        {},
        "--table"}});
  return {"identify", "Find the model, friction, ripple and sensor error in logs, for a plant file",
          options, "posctl identify steps.csv --counts-per-rev 4096 -o motor.json --html fit.html",
          [job](bool json) { return identify_and_print(*job, json); }};
}

}  // namespace posctl::cli
