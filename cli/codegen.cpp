#include <fmt/ranges.h>

#include "arguments.hpp"
#include "codegen/table/files.hpp"
#include "core/error.hpp"
#include "core/limits.hpp"
#include "jobs/codegen.hpp"
#include "output/results.hpp"
#include "terminal.hpp"

namespace posctl::cli {

namespace {

int show(const CodegenJob& job, bool json) {
  const auto [generated, options, tables, paths, stale] = run(job);
  if (job.folder == "-" && !tables) return 0;
  for (const std::string& warning : generated.warnings) print_warning(warning);
  if (job.folder == "-") return 0;
  for (const std::string& path : stale)
    print_note(path + " is stale or missing. Run the same command without --check.");
  const char* verb = job.check ? "Up to date:" : "Wrote";
  if (json) {
    print(codegen_json(generated, options, tables, paths, stale));
  } else if (stale.empty() && tables) {
    print(fmt::format("{} {}: tables {} bytes\n{}\n", verb, fmt::join(paths, ", "),
                      generated.table_bytes, fmt::join(table_summary(*tables), "\n")));
  } else if (stale.empty()) {
    print(fmt::format("{} {} ({}): RAM {} bytes per instance, tables {} bytes\n", verb,
                      fmt::join(paths, ", "), c_type(options.precision), generated.state_bytes,
                      generated.table_bytes));
  }
  return stale.empty() ? 0 : 1;
}

Parser bits_parser(std::optional<int>& bits) {
  return [&bits](const auto& text, const auto& flag) {
    bits = parse_choice(text, flag, {"8", "16"}) == 0 ? 8 : 16;
  };
}

Parser sign_parser(std::optional<int>& sign) {
  return [&sign](const auto& text, const auto& flag) {
    const double value = parse_within(text, flag, Dimension::number, {-1, 1});
    if (std::abs(value) != 1) throw input_error(flag, text + " is no sign", "Give 1 or -1.");
    sign = static_cast<int>(value);
  };
}

Parser scale_parser(std::optional<double>& scale) {
  return [&scale](const auto& text, const auto& flag) {
    const Range allowed = text.starts_with('-') ? Range{-1e12, -1e-12} : Range{1e-12, 1e12};
    scale = parse_within(text, flag, Dimension::number, allowed);
  };
}

Parser format_parser(std::optional<TableFormat>& format) {
  return [&format](const auto& text, const auto& flag) {
    format = static_cast<TableFormat>(parse_choice(text, flag, format_names()));
  };
}

}  // namespace

Command codegen_command() {
  const auto job = std::make_shared<CodegenJob>();
  return {
      "codegen",
      "Write the controller as C99, JSON or an Arduino library, or the ripple as a table",
      {controller_argument(job->controller),
       {"--target", choice(job->target, {"c", "json", "table", "arduino"}), "c|json|table|arduino",
        "NAME.h and NAME.c; NAME.json; look-up tables, also from a plant file; or a library for "
        "SimpleFOC",
        "c"},
       {"--name", &job->options.name, "NAME",
        "Of the files, and the prefix of every identifier. Default the plant file's name"},
       {"-o,--output", &job->folder, "DIR",
        "The folder to write in; for one file, - is standard output", "."},
       precision_option(job->options.precision),
       {"--format", format_parser(job->table.format), "c|csv|odrive|moteus|moteus-encoder|vesc",
        "Of a table. The last two hold only the sensor's error. Default c"},
       {"--size", whole(job->table.size, 4, limits::kSamplesPerPeriod), "N",
        "Entries in a table. Default the fewest that leave 1 %"},
       {"--bits", bits_parser(job->table.bits), "8|16", "Of a table's entries in C. Default 16"},
       {"--scale", scale_parser(job->table.scale), "FACTOR",
        "For a table: your firmware's units in one unit of the plant's input; for vesc, its "
        "encoder ratio. Negative if they run the other way"},
       {"--output-sign", sign_parser(job->table.output_sign), "1|-1",
        "For moteus: its motor_position.output.sign"},
       {"--source", whole(job->table.source, 0, 2), "N",
        "For moteus-encoder: which of its motor_position.sources"},
       {"--counts-per-rev", quantity(job->table.counts_per_rev, Dimension::number, {1, 0x1p30}),
        "N", "For a table: the counts by which it is indexed. Default the file's"},
       {"--self-test", &job->options.self_test, "",
        "Also write NAME_selftest.h and .c, to run on your own board"},
       {"--check", &job->check, "", "Write nothing; exit 1 if the files there are stale"}},
      "posctl codegen --target c --name ctl --output firmware/generated",
      [job](bool json) { return show(*job, json); },
      &job->controller};
}

}  // namespace posctl::cli
