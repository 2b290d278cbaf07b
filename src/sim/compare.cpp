#include "sim/compare.hpp"

#include <mutex>

#include "analysis/margins.hpp"
#include "core/parallel.hpp"
#include "sim/calibration.hpp"
#include "sim/checks.hpp"

namespace posctl {
namespace {

/// The ripple to compare with. An open loop that a load has slowed, or that never followed the set
/// point, is no yardstick; `off` is then run again, steady and with the plant file's own load, at
/// the last set point. The user's loop is a yardstick whatever it does.
std::optional<double> yardstick(const Rig& rig, const Comparison& comparison, RunOptions options) {
  const std::optional<SteadyFigures>& off = comparison.off().steady;
  Scenario calm = rig.scenario;
  const bool plain =
      calm.events.empty() && calm.start != Start::rest && !calm.load && !calm.friction;
  if (off &&
      (plain || rig.truth.speed_loop || std::abs(off->slip) < 0.02 * std::abs(comparison.speed)))
    return off->ripple_rms;
  if (plain) return std::nullopt;
  calm.speed = comparison.speed;
  calm.start = Start::empty;
  calm.ripple = rig.timeline.value(Event::What::ripple, kInfinity) +
                calm.ripple_per_load *
                    (rig.timeline.value(Event::What::load, kInfinity) - rig.drive.spec().load);
  calm.load = calm.friction = std::nullopt;
  calm.events.clear();
  options.trace = nullptr;
  const RunResult again = run({rig.subject, calm}, Contender::off, options);
  return again.steady ? std::optional(again.steady->ripple_rms) : std::nullopt;
}

void set_reductions(Comparison& comparison, std::optional<double> off) {
  const double floor = 1e-12 * std::abs(comparison.speed);
  const auto decibels = [&](std::optional<double> before, double after) -> std::optional<double> {
    if (!before || *before < 100 * floor) return std::nullopt;
    return 20 * std::log10(*before / std::max(after, floor));
  };
  std::optional<double> alone;
  if (const RunResult* feedback = comparison.find(Contender::feedback);
      feedback != nullptr && feedback->steady)
    alone = feedback->steady->ripple_rms;
  for (RunResult& result : comparison.runs) {
    if (result.contender == Contender::off || !result.steady) continue;
    result.steady->reduction_db = decibels(off, result.steady->ripple_rms);
    if (result.contender == Contender::position || result.contender == Contender::uncalibrated) {
      result.steady->reduction_vs_feedback_db = decibels(alone, result.steady->ripple_rms);
    }
  }
}

/// Whether a whole controller still answers an error with its memory switched off.
bool has_own_feedback(const Controller& controller) {
  const Spec& spec = controller.spec;
  return !spec.speed_loop && controller.law->feedback(spec, spec.speed).at(Point(1)).num.now != 0.0;
}

}  // namespace

Scenario steady_scenario(double speed) {
  Scenario scenario;
  scenario.speed = speed;
  scenario.start = Start::empty;
  return scenario;
}

std::vector<Comparison> compare(const Subject& subject, const std::vector<Scenario>& scenarios,
                                const CompareOptions& options) {
  const Controller& controller = subject.controller;
  std::vector<Contender> contenders{Contender::off, Contender::position};
  contenders.insert(contenders.end(), options.others.begin(), options.others.end());
  const auto listed = [&](Contender who) { return std::ranges::count(contenders, who) > 0; };
  const bool calibrating = subject.calibrates();
  if (calibrating && !listed(Contender::uncalibrated))
    contenders.push_back(Contender::uncalibrated);
  // Unless it is asked for, `feedback` is only a yardstick.
  const int shown = count(contenders);
  if ((calibrating || options.against_feedback) && has_own_feedback(controller) &&
      !listed(Contender::feedback))
    contenders.push_back(Contender::feedback);
  const int width = count(contenders);
  const int total = width * count(scenarios);
  std::vector<Comparison> results(scenarios.size());
  std::vector<Rig> rigs;
  for (int i = 0; i < count(results); ++i) {
    rigs.emplace_back(subject, scenarios[i]);
    results[i].speed = rigs[i].timeline.value(Event::What::speed, kInfinity);
    results[i].runs.resize(width);
  }

  std::shared_ptr<const Calibration> calibration = options.calibration;
  if (calibrating && !calibration && !rigs.empty())
    calibration =
        std::make_shared<const Calibration>(calibrate(rigs.front(), options.run.precision));

  std::mutex mutex;
  int done = 0;
  const auto work = [&](int task) {
    const int index = task / width;
    const Contender contender = contenders[task % width];
    RunOptions own = options.run;
    // With nothing to learn, `off` shows no more in a longer run.
    if (contender == Contender::off && own.periods) own.periods = std::min(*own.periods, 500);
    if (calibration && contender == Contender::position) own.saved = calibration->saved;
    if (options.trace && task % width < shown)
      own.trace = [&](const TraceRow& row) { options.trace(index, contender, row); };
    results[index].runs[task % width] = run(rigs[index], contender, own);
    const std::lock_guard lock(mutex);
    if (options.progress) options.progress(++done, total);
  };
  if (options.trace) {
    for (int task = 0; task < total; ++task) work(task);
  } else {
    parallel_for(total, work);
  }
  for (int i = 0; i < count(results); ++i) {
    if (results[i].speed != 0)
      set_reductions(results[i], yardstick(rigs[i], results[i], options.run));
    results[i].calibration = calibration;
    results[i].checks = check(controller, subject.drive, scenarios[i], results[i]);
    results[i].runs.resize(shown);
  }
  return results;
}

Vector sweep_speeds(const Spec& spec, double per_octave) {
  const Range range = spec.working_range();
  Vector speeds{std::clamp(spec.speed, range.min, range.max)};
  std::vector<Range> ranges{range};
  for (const Requirement& requirement : spec.requirements)
    ranges.push_back(covered_speeds(spec, requirement));
  for (const Range& part : ranges) {
    speeds.insert(speeds.end(), {part.min, part.max});
    if (!spec.has_encoder()) continue;
    const double one_count = spec.count_speed();
    for (const double counts :
         {std::ceil(part.min / one_count), std::floor(part.max / one_count)}) {
      if (part.contains(counts * one_count)) speeds.push_back(counts * one_count);
    }
  }
  // The speeds between are round in rpm, and give way to any that is already there.
  for (const Range& part : ranges) {
    for (const double speed : geometric_speeds(part, per_octave)) {
      const double unit = kRpm * std::pow(10, std::floor(std::log10(speed / kRpm)) - 1);
      const double round = std::round(speed / unit) * unit;
      const auto near = [&](double other) {
        return std::abs(std::log2(other / round)) < 0.6 / per_octave;
      };
      if (part.contains(round) && std::ranges::none_of(speeds, near)) speeds.push_back(round);
    }
  }
  std::ranges::sort(speeds);
  const auto same = [](double a, double b) { return b - a < 1e-9 * b; };
  speeds.erase(std::unique(speeds.begin(), speeds.end(), same), speeds.end());
  return speeds;
}

}  // namespace posctl
