#include "output/junit.hpp"

#include "core/text.hpp"
#include "sim/checks.hpp"
#include "text/markup.hpp"

namespace posctl {

std::string simulation_junit(const std::string& spec_name,
                             const std::vector<Comparison>& comparisons) {
  std::vector<TestCase> cases;
  for (const Comparison& comparison : comparisons) {
    for (const Check& check : comparison.checks) {
      cases.push_back(
          {fmt::format("{} at {} rpm", check.name, figure(check.speed / kRpm, 6)), check.passed,
           describe(check) + (check.margin ? ", margin " + figure(*check.margin) : "")});
    }
  }
  return junit_xml(spec_name, cases);
}

std::string batch_junit(const Batch& batch) {
  std::vector<TestCase> cases;
  for (const BatchRun& run : batch.runs) {
    cases.push_back(
        {fmt::format("run {} at {}", run.index, rpm(run.speed)), run.failed.empty(),
         (run.failed.empty() ? "" : run.failed + " failed; ") + replay_command(batch, run)});
  }
  return junit_xml(batch.name, cases);
}

}  // namespace posctl
