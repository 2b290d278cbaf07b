#include "jobs/design.hpp"
#include "command.hpp"
#include "output/results.hpp"
#include "terminal.hpp"

namespace posctl::cli {

Command design_command() {
  struct Flags {
    DesignJob job;
    bool no_simulate = false;
  };
  const auto flags = std::make_shared<Flags>();
  const auto act = [flags](bool json) {
    DesignJob& job = flags->job;
    job.simulate = !flags->no_simulate;
    job.progress = progress_line();
    const Designed made = run(job);
    const std::string summary = title(made.design.controller.spec) + "\n" + fact_lines(made.facts);
    if (job.output == "-") {
      print_note(summary);
    } else {
      print(json ? design_json(made.design, made.review, job.output)
                 : summary + "Wrote " + job.output + "\n");
    }
    for (const std::string& warning : made.design.warnings) print_warning(warning);
    return 0;
  };
  return {"design",
          "Design a controller, check it, and write it",
          {plant_argument(flags->job.plant),
           {"-o,--output", &flags->job.output, "FILE", "- is standard output", "controller.json"},
           {"--no-simulate", &flags->no_simulate, "",
            "Skip the simulation through the speed range, which holds the design to its "
            "requirements"}},
          "posctl design plant.json -o controller.json",
          act,
          &flags->job.plant};
}

}  // namespace posctl::cli
