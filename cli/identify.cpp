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

std::string unsettled_text(const std::vector<Finding>& unsettled) {
  std::string text = unsettled.empty() ? "" : "\nNot settled\n";
  for (const Finding& one : unsettled)
    text += fmt::format("  {}\n    {}\n", one.message, one.remedy);
  return text;
}

std::string sensor_error_text(const std::vector<MeasuredOrder>& error) {
  return measured_orders_text("The sensor's error", "amplitude, deg", error, 180 / kPi);
}

// The terms of a series within a travel are no orders, so neither of these lists them.

std::string drive_text(const Identification& drive) {
  std::string text =
      "\nThe drive (each ± is a 95 % interval)\n" + fact_lines(identification_facts(drive));
  if (!drive.travel) {
    text += measured_orders_text("The ripple, as a torque in the input's unit", "amplitude",
                                 drive.ripple, 1) +
            measured_orders_text("The ripple that grows with the input", "% of the input",
                                 drive.per_input, 100) +
            sensor_error_text(drive.sensor_error);
  }
  return text + unsettled_text(drive.unsettled);
}

std::string sensor_text(const SensorFit& sensor) {
  return "\nThe sensor (each ± is a 95 % interval)\n" + fact_lines(identification_facts(sensor)) +
         (sensor.travel ? "" : sensor_error_text(sensor.error)) + unsettled_text(sensor.unsettled);
}

std::string identified_text(const IdentifyJob& job, const Identified& made) {
  std::string text;
  for (const Log& log : made.logs) text += log_text(log, log.rows());
  if (made.measured.drive) text += drive_text(*made.measured.drive);
  if (made.measured.sensor) text += sensor_text(*made.measured.sensor);
  if (const std::optional<CoggingTable>& table = made.measured.table) {
    text += fmt::format(
        "{}{}: {} entries in a turn, each taken as {} of the input, and as added to it\n"
        "  {} orders hold {} % of its variance. They are the plant file's ripple.\n",
        text.empty() ? "" : "\n", printable(job.table), table->entries, figure(job.table_scale),
        table->ripple.size(), figure(100 * table->share, 3));
  }
  text += "\n";
  if (!job.html.empty() && job.html != "-") text += "Wrote " + printable(job.html) + "\n";
  if (job.output.empty()) {
    return text +
           (made.measured.sensor
                ? "Add -o sensor.json to write this as a file for posctl codegen --target table.\n"
                : "Add -o plant.json to write this as a plant file.\n");
  }
  if (made.updated) {
    text +=
        fmt::format("Updated {}: {}\n", printable(job.output), fmt::join(made.plant.changed, ", "));
  } else if (job.output != "-") {
    text += "Wrote " + printable(job.output) + "\n";
  }
  for (const std::string& note : made.plant.notes) text += "  " + note + "\n";
  if (made.may_preload) {
    text +=
        "  If the sensor's zero survives a reset, add --fixed-zero: the C then starts with this "
        "ripple, and needs no calibration.\n";
  }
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
  for (const Finding& one : all_warnings(made.measured, made.logs))
    print_warning(one.remedy.empty() ? one.message : one.message + " " + one.remedy);
  return 0;
}

}  // namespace

Command identify_command() {
  const auto job = std::make_shared<IdentifyJob>();
  job->reading.needs_input = true;
  std::vector<Option> options = log_flags(job->reading);
  options.insert(
      options.end(),
      {{"--set-point", &job->reading.set_point, "COLUMN[:UNIT]",
        "The speed that your loop was asked for. With it, the loop and its speed filter are "
        "measured too"},
       {"--reference",
        &job->reading.reference,
        "COLUMN[:UNIT]",
        "The true angle. With it, only the error of --angle is measured, and no input is needed",
        {},
        {"--set-point"}},
       {"--fixed-zero",
        &job->fixed_zero,
        "",
        "The sensor's zero survives a reset, so the C may start with what was measured: sets "
        "design.preload",
        {},
        {"--reference"}},
       {"--force", &job->force, "", "Take the fit even if it is useless"},
       {"logs", &job->logs, "LOG", "One or more logs of the same drive; - is standard input"},
       {"-o,--output", &job->output, "FILE",
        "Write a plant file. One that is there is updated, and keeps the rest"},
       {"--html", &job->html, "FILE", "Write the fit over the data as one HTML file"},
       {"--table",
        &job->table,
        "FILE",
        "Take the ripple from a cogging table: what is added to the input through one turn",
        {},
        {"--reference"}},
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
