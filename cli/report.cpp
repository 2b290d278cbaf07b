#include "report/report.hpp"

#include <fmt/ranges.h>

#include "arguments.hpp"
#include "command.hpp"
#include "methods/controller_file.hpp"
#include "output/results.hpp"
#include "terminal.hpp"
#include "text/file.hpp"
#include "text/outputs.hpp"

namespace posctl::cli {
namespace {

struct ReportFlags {
  std::string path;
  std::string output;
  std::string svg;
  Precision precision{};
  std::vector<std::string> speeds;
};

int run(const ReportFlags& flags, bool json) {
  check_outputs({{"--json", json ? "-" : ""}, {"--output", flags.output}, {"--svg", flags.svg}},
                {flags.path});
  std::vector<std::string> paths{flags.output};
  if (!flags.svg.empty()) paths.push_back(flags.svg);
  report::ReportOptions options;
  options.speeds = parse_speeds(flags.speeds);
  options.precision = flags.precision;
  options.progress = progress_line();
  const report::Report made = report::make_report(load_controller(flags.path), options);
  write_file(flags.output, made.html);
  if (!flags.svg.empty()) write_file(flags.svg, made.ripple_svg);

  if (json) {
    print(files_json(paths));
  } else if (std::ranges::count(paths, "-") > 0) {
    print_note(fmt::format("{}: {}", made.passed ? "PASS" : "FAIL", made.tally));
  } else {
    print(fmt::format("Wrote {}\n{}: {}\n", printable(fmt::to_string(fmt::join(paths, ", "))),
                      verdict(made.passed ? "PASS" : "FAIL", made.passed), made.tally));
  }
  return made.passed ? 0 : 1;
}

}  // namespace

Command report_command() {
  const auto flags = std::make_shared<ReportFlags>();
  return {"report",
          "Write the verdict and the plots as one HTML file, for a design review",
          {controller_argument(flags->path),
           {"-o,--output", &flags->output, "FILE", "- is standard output", "report.html"},
           {"--speed", &flags->speeds, "SPEEDS",
            fmt::format("{}. The verdict rests on them. Default as for simulate", kSpeedsHelp)},
           precision_option(flags->precision),
           {"--svg", &flags->svg, "FILE", "Also write the plot of ripple against speed as SVG"}},
          "posctl report -o report.html --svg ripple.svg",
          [flags](bool json) { return run(*flags, json); },
          &flags->path};
}

}  // namespace posctl::cli
