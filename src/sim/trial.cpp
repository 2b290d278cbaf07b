#include "sim/trial.hpp"

#include <mutex>

#include "analysis/speed_scan.hpp"
#include "core/error.hpp"
#include "core/parallel.hpp"
#include "core/text.hpp"
#include "sim/calibration.hpp"
#include "sim/checks.hpp"
#include "sim/no_gain.hpp"

namespace posctl {

namespace {

constexpr int kPeriods = 100;
/// The fewest in which a memory can be learned, and then measured for a fifth of the run.
constexpr int kFewestPeriods = 10;
/// Samples of a plant of low order that take about a fifth of a second, and about half a minute.
constexpr double kQuickSamples = 1e6;
constexpr double kMostSamples = 1.5e8;

/// How many periods at this speed take no more than `samples`, up to kPeriods.
int periods_within(const Drive& drive, double speed, double samples) {
  const double cost = 1 + std::pow(count(drive.model().poles) / 5.0, 2);
  return static_cast<int>(
      std::min<double>(kPeriods, samples / cost * speed * drive.step(speed) / drive.spec().period));
}

struct Attempt {
  double speed;
  int periods = 0;  // none if it would take too long
  Comparison result = {};
  std::string missed = {};  // a requirement that does not refuse the design
};

/// A range that the user did not ask for is only held to doing no harm. So is a law with fixed
/// coefficients, which is not tuned to the requirements; but the user is told what it misses.
void set_aside_requirements(Attempt& attempt, const Controller& controller) {
  const bool asked = controller.spec.speed_range || attempt.speed == controller.spec.speed;
  if (asked && !controller.law->nodes().empty()) return;
  std::erase_if(attempt.result.checks, [&](const Check& check) {
    if (check.source != Check::Source::requirement) return false;
    if (asked && !check.passed) attempt.missed = describe(check);
    return true;
  });
}

void run_attempt(Attempt& attempt, const Subject& subject, CompareOptions options) {
  const Drive& drive = subject.drive;
  const int most = periods_within(drive, attempt.speed, kMostSamples);
  if (most < kFewestPeriods) return;
  const int quick = std::max(kFewestPeriods, periods_within(drive, attempt.speed, kQuickSamples));
  for (const int periods : {quick, most}) {
    if (periods == attempt.periods) break;
    options.run.periods = attempt.periods = periods;
    attempt.result = compare(subject, {steady_scenario(attempt.speed)}, options).front();
    set_aside_requirements(attempt, subject.controller);
    if (attempt.result.passed()) break;
  }
}

/// A drive that cannot brake needs its load to have room for the ripple.
std::string saturation_remedy(const Spec& spec, const std::vector<Comparison>& results) {
  const Range limits = spec.input_limits();
  for (const Comparison& result : results) {
    for (const RunResult& run : result.runs) {
      if (!run.steady || spec.load != 0 || run.steady->input.min > limits.min || limits.min < 0)
        continue;
      return fmt::format(
          "At {} the input falls to its lower limit. If the drive carries a steady load, give it "
          "as \"load\". ",
          rpm(result.speed));
    }
  }
  return "";
}

void refuse_failures(const Spec& spec, const std::vector<Comparison>& results) {
  constexpr int kShown = 3;
  std::string message;
  std::string field;
  std::vector<Range> failing;
  for (int i = 0; i < count(results); ++i) {
    const auto failed = std::ranges::find(results[i].checks, false, &Check::passed);
    if (failed == results[i].checks.end()) continue;
    failing.push_back(
        {results[std::max(i - 1, 0)].speed, results[std::min(i + 1, count(results) - 1)].speed});
    if (field.empty())
      field = failed->source == Check::Source::requirement ? failed->name : "speed_range";
    if (count(failing) > kShown) continue;
    message += fmt::format("{}at {} {}", message.empty() ? "in simulation, " : "; ",
                           rpm(results[i].speed), describe(*failed));
  }
  if (failing.empty()) return;
  if (count(failing) > kShown)
    message += fmt::format("; and {} more speeds fail", count(failing) - kShown);
  throw infeasible(
      "requirement", field, message,
      saturation_remedy(spec, results) +
          possible_speeds({results.front().speed, results.back().speed}, failing) +
          "Narrow the range, ease the requirement, or use a finer sensor or more samples. "
          "--no-simulate writes the controller all the same.");
}

}  // namespace

Trial try_through_range(const Controller& controller, const Drive& drive, const Range& range,
                        const std::function<void(int, int)>& progress) {
  const Spec& spec = controller.spec;
  Vector speeds = sweep_speeds(spec, 1.2);
  if (range.min < speeds.front()) speeds.insert(speeds.begin(), range.min);
  if (range.max > speeds.back()) speeds.push_back(range.max);
  std::vector<Attempt> attempts;
  for (const double speed : speeds) attempts.push_back({speed});

  CompareOptions options;
  options.run.orders.emplace();
  options.others.clear();
  const Subject subject(controller, drive);
  if (subject.calibrates()) {
    options.calibration = std::make_shared<const Calibration>(
        calibrate({subject, steady_scenario(spec.speed)}, options.run.precision));
  }
  std::mutex mutex;
  int done = 0;
  parallel_for(count(attempts), [&](int i) {
    run_attempt(attempts[i], subject, options);
    const std::lock_guard lock(mutex);
    if (progress) progress(++done, count(attempts));
  });

  Trial trial;
  Vector skipped;
  Vector shortened;
  int fewest = kPeriods;
  for (const Attempt& attempt : attempts) {
    if (attempt.periods < kPeriods)
      (attempt.periods == 0 ? skipped : shortened).push_back(attempt.speed);
    if (attempt.periods == 0) continue;
    fewest = std::min(fewest, attempt.periods);
    trial.results.push_back(attempt.result);
  }
  refuse_failures(spec, trial.results);
  const auto missing =
      std::ranges::find_if(attempts, [](const Attempt& one) { return !one.missed.empty(); });
  if (missing != attempts.end()) {
    trial.misses_requirement = true;
    trial.warnings.push_back(fmt::format("posctl simulate will fail at {}, with {}.",
                                         rpm(missing->speed), missing->missed));
  }
  if (const auto warning = no_gain_warning(drive, trial.results))
    trial.warnings.push_back(*warning);
  if (!skipped.empty()) {
    trial.warnings.push_back(
        fmt::format("{} was not simulated, as a period there takes too many samples. Run posctl "
                    "simulate there with a few --periods.",
                    rpm({skipped.front(), skipped.back()})));
  }
  if (!shortened.empty()) {
    trial.warnings.push_back(
        fmt::format("to save time, {} was simulated for fewer than {} periods, down to {}. posctl "
                    "simulate runs until the ripple is steady.",
                    rpm({shortened.front(), shortened.back()}), kPeriods, fewest));
  }
  if (std::string remedy = saturation_remedy(spec, trial.results); !remedy.empty()) {
    remedy.pop_back();
    trial.warnings.push_back(remedy);
  }
  return trial;
}

}  // namespace posctl
