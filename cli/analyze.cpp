#include "jobs/analyze.hpp"
#include "arguments.hpp"
#include "command.hpp"
#include "drive/steady_ripple.hpp"
#include "methods/controller_file.hpp"
#include "terminal.hpp"

namespace posctl::cli {
namespace {

struct AnalyzeFlags {
  std::string path;
  std::vector<std::string> speeds;
};

std::string speeds_table(const std::vector<SpeedReview>& speeds) {
  std::vector<Row> rows{
      {"speed", "loop", "left per period", "peak sensitivity", "gain margin", "delay margin"}};
  for (const auto& [figures, margins] : speeds) {
    const char* state = !figures.stable             ? "unstable"
                        : figures.stable_at_corners ? "stable"
                                                    : "not robust";
    rows.push_back({rpm(figures.speed), verdict(state, figures.stable_at_corners),
                    figures.convergence > 9e5      ? "> 1e6"
                    : figures.convergence < 1.1e-6 ? "< 1e-6"
                                                   : figure(figures.convergence, 3)});
    if (!margins) continue;
    rows.back().insert(rows.back().end(),
                       {figure(figures.peak_sensitivity, 3),
                        std::isinf(margins->gain.max) ? "-" : "x" + figure(margins->gain.max, 3),
                        std::isinf(margins->delay) ? "-" : seconds(margins->delay)});
  }
  return table(rows, "rlrrrr");
}

std::string costs_table(const std::vector<SettlingCurve::Point>& costs) {
  if (costs.empty()) return "";
  std::vector<Row> rows{{"settling steps"}, {"step cost J1"}};
  for (int i = 0; i < count(costs); i += (count(costs) + 9) / 11) {
    rows[0].push_back(std::to_string(costs[i].settling_steps));
    rows[1].push_back(figure(costs[i].J1));
  }
  return "\n" + table(rows, "l" + std::string(rows[0].size(), 'r'));
}

int run(const AnalyzeFlags& flags, bool json) {
  const Controller controller = load_controller(flags.path);
  const Analyzed found = analyze(controller, parse_speeds(flags.speeds));
  if (json && controller.spec.travel) print_warning(stops_caveat(*controller.spec.travel) + ".");
  print(json ? analysis_json(controller, found.review, found.speeds, found.costs)
             : title(controller.spec) + "\n" + fact_lines(found.facts) + "\n" +
                   speeds_table(found.speeds) + costs_table(found.costs));
  return found.passed() ? 0 : 1;
}

}  // namespace

Command analyze_command() {
  const auto flags = std::make_shared<AnalyzeFlags>();
  return {"analyze",
          "Show where the loop is stable, its margins, and how fast it converges",
          {controller_argument(flags->path), {"--speed", &flags->speeds, "SPEEDS", kSpeedsHelp}},
          "posctl analyze --speed 400rpm:2000rpm:200rpm",
          [flags](bool json) { return run(*flags, json); },
          &flags->path};
}

}  // namespace posctl::cli
