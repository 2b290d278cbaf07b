#include "sim/trial.hpp"

#include "analysis/speed_scan.hpp"
#include "core/error.hpp"
#include "core/text.hpp"
#include "sim/checks.hpp"
#include "sim/compare.hpp"

namespace posctl {

Vector try_through_range(const Controller& controller, const Drive& drive) {
  constexpr int kPeriods = 100;
  const Spec& spec = controller.spec;
  Vector speeds = sweep_speeds(spec, 1.2);
  double budget = 4e6 / (1 + std::pow(count(drive.model().poles) / 5.0, 2));
  auto first = speeds.end();
  for (; first != speeds.begin(); --first) {
    budget -= kPeriods * spec.period / (first[-1] * drive.step(first[-1]));
    if (budget < 0) break;
  }
  speeds.erase(speeds.begin(), first);

  std::vector<Scenario> scenarios;
  for (const double speed : speeds) scenarios.push_back(steady_scenario(speed));
  CompareOptions options;
  options.run.periods = kPeriods;
  options.run.orders.emplace();
  options.others.clear();
  const std::vector<Comparison> results = compare(controller, drive, scenarios, options);

  std::string message;
  std::string field;
  std::vector<Range> failing;
  for (int i = 0; i < count(results); ++i) {
    const auto failed = std::ranges::find(results[i].checks, false, &Check::passed);
    if (failed == results[i].checks.end()) continue;
    failing.push_back({speeds[std::max(i - 1, 0)], speeds[std::min(i + 1, count(speeds) - 1)]});
    if (field.empty())
      field = failed->source == Check::Source::requirement ? failed->name : "speed_range";
    if (count(failing) > 3) continue;
    message += fmt::format("{}at {} {}", message.empty() ? "in simulation, " : "; ", rpm(speeds[i]),
                           describe(*failed));
  }
  if (failing.empty()) return speeds;
  if (count(failing) > 3) message += fmt::format("; and {} more speeds fail", count(failing) - 3);
  throw infeasible(
      "requirement", field, message,
      possible_speeds({speeds.front(), speeds.back()}, failing) +
          "Narrow the range, ease the requirement, or use a finer sensor or more samples. "
          "--no-simulate writes the controller all the same.");
}

}  // namespace posctl
