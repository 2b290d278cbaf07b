#include <fmt/ranges.h>

#include "arguments.hpp"
#include "jobs/codegen.hpp"
#include "output/results.hpp"
#include "terminal.hpp"

namespace posctl::cli {

namespace {

int show(const CodegenJob& job, bool json) {
  const auto [generated, options, paths, stale] = run(job);
  if (job.folder == "-") return 0;
  for (const std::string& warning : generated.warnings) print_warning(warning);
  for (const std::string& path : stale)
    print_note(path + " is stale or missing. Run the same command without --check.");
  if (json) {
    print(codegen_json(generated, options, paths, stale));
  } else if (stale.empty()) {
    print(fmt::format("{} {} ({}): RAM {} bytes per instance, tables {} bytes\n",
                      job.check ? "Up to date:" : "Wrote", fmt::join(paths, ", "),
                      c_type(options.precision), generated.state_bytes, generated.table_bytes));
  }
  return stale.empty() ? 0 : 1;
}

}  // namespace

Command codegen_command() {
  const auto job = std::make_shared<CodegenJob>();
  return {"codegen",
          "Write the controller as C99, or its coefficients as JSON",
          {controller_argument(job->controller),
           {"--target", choice(job->target, {"c", "json"}), "c|json",
            "NAME.h and NAME.c, or NAME.json", "c"},
           {"--name", &job->options.name, "NAME",
            "Of the files, and the prefix of every identifier. Default the spec's name"},
           {"-o,--output", &job->folder, "DIR",
            "The folder to write in; for json, - is standard output", "."},
           precision_option(job->options.precision),
           {"--self-test", &job->options.self_test, "",
            "Also write NAME_selftest.h and .c, to run on your own board"},
           {"--check", &job->check, "", "Write nothing; exit 1 if the files there are stale"}},
          "posctl codegen --target c --name ctl --output firmware/generated",
          [job](bool json) { return show(*job, json); },
          &job->controller};
}

}  // namespace posctl::cli
