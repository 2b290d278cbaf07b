#include "report/study.hpp"

#include <mutex>

#include "core/error.hpp"
#include "core/parallel.hpp"
#include "report/axis.hpp"
#include "sim/calibration.hpp"
#include "sim/compare.hpp"
#include "sim/sensor_summary.hpp"

namespace posctl::report {
namespace {

/// Up to a factor of 3 each way, and a little past each edge of stability that lies within that.
Range surroundings(const Study& study, double centre) {
  const Range wide{centre / 3, centre * 3};
  const Range& stable = study.review.stable.range;
  if (!study.review.nominal.stable || !stable.contains(centre)) return wide;
  const Range inner{std::max(wide.min, stable.min), std::min(wide.max, stable.max)};
  const double past = std::clamp(std::pow(inner.max / inner.min, 0.4), 1.001, 1.3);
  return {std::max(wide.min, inner.min / past), std::min(wide.max, inner.max * past)};
}

/// Speeds that are only drawn: a wider sweep where no range was asked for, and the notches
/// that `time` has where its clock fits: at the design speed and, with a delay line, its multiples.
Vector unjudged_speeds(const Study& study, const Vector& judged, bool chosen) {
  const Spec& spec = study.spec;
  if (chosen && judged.size() > 1) return {};
  Vector speeds;
  Range all{judged.front(), judged.back()};
  if (!spec.speed_range || judged.size() == 1) {
    const Axis sweep{"", surroundings(study, chosen ? judged[0] : spec.speed), true};
    for (int i = 0; i <= 16; ++i) speeds.push_back(sweep.value(i / 16.0));
    widen(all, sweep.range.min);
    widen(all, sweep.range.max);
  }
  const double near = std::min(0.01, std::log(all.max / all.min) / 50);
  Vector notches;
  for (int multiple = 1; multiple <= (spec.method.by_angle() ? 8 : 1); ++multiple) {
    for (const double offset : {0.0, -2 * near, 2 * near}) {
      const double speed = multiple * spec.speed * (1 + offset);
      if (all.contains(speed)) notches.push_back(speed);
    }
  }
  Vector taken = judged;
  const auto take = [&](double speed) {
    const auto close = [&](double other) { return std::abs(other / speed - 1) < near; };
    if (std::ranges::none_of(taken, close)) taken.push_back(speed);
  };
  std::ranges::for_each(notches, take);
  for (const double speed : speeds) {
    // Round in rpm, so that a reader can type it.
    const double unit = kRpm * std::pow(10, std::floor(std::log10(near * speed / kRpm)));
    take(std::round(speed / unit) * unit);
  }
  return {taken.begin() + count(judged), taken.end()};
}

std::vector<Station> plan_stations(const Study& study, const Vector& chosen) {
  Vector judged = chosen.empty() ? sweep_speeds(study.spec, 2.5) : chosen;
  std::ranges::sort(judged);
  judged.erase(std::unique(judged.begin(), judged.end()), judged.end());
  Vector speeds = unjudged_speeds(study, judged, !chosen.empty());
  speeds.insert(speeds.end(), judged.begin(), judged.end());
  std::ranges::sort(speeds);
  std::vector<Station> stations(speeds.size());
  for (int i = 0; i < count(speeds); ++i) {
    stations[i].speed = speeds[i];
    stations[i].judged = std::ranges::binary_search(judged, speeds[i]);
  }
  return stations;
}

/// `position` brings `off` and the checks with it, exactly as `simulate` makes them.
void run_at(const Study& study, Station& station, Contender who) {
  const Scenario scenario = steady_scenario(station.speed);
  CompareOptions options;
  options.run.precision = study.precision;
  options.others.clear();
  options.calibration = study.calibration;
  try {
    if (who != Contender::position) {
      station.runs[static_cast<int>(who)] = run({study.subject, scenario}, who, options.run);
      return;
    }
    const Comparison both = compare(study.subject, {scenario}, options)[0];
    for (const RunResult& one : both.runs) station.runs[static_cast<int>(one.contender)] = one;
    station.checks = both.checks;
  } catch (const Error& error) {
    if (who == Contender::position && station.judged) throw;
    station.refusals[static_cast<int>(who)] = error.what();
  }
}

}  // namespace

const SteadyFigures* Station::steady(Contender who) const {
  const std::optional<RunResult>& result = run(who);
  if (!result) return nullptr;
  const std::optional<SteadyFigures>& figures = result->steady;
  return figures ? &*figures : nullptr;
}

std::string Station::outcome(Contender who) const {
  const std::optional<RunResult>& result = run(who);
  return result ? name(result->outcome) : "left out";
}

Study::Study(const Controller& controller_, const ReportOptions& options)
    : controller(controller_),
      spec(controller.spec),
      drive(spec),
      subject(controller, drive),
      precision(options.precision),
      review(posctl::review(drive, *controller.law)) {
  if (subject.calibrates()) {
    calibration = std::make_shared<const Calibration>(
        calibrate({subject, steady_scenario(spec.speed)}, precision));
  }
  stations = plan_stations(*this, options.speeds);
  const int total = (count(kContenders) - 1) * count(stations);
  std::mutex mutex;
  int done = 0;
  parallel_for(total, [&](int task) {
    run_at(*this, stations[task % count(stations)], kContenders[1 + task / count(stations)]);
    const std::lock_guard lock(mutex);
    if (options.progress) options.progress(++done, total);
  });
  instabilities = speeds() == spec.working_range()
                      ? review.instabilities
                      : find_instabilities(drive, *controller.law, speeds());
}

const Station& Study::focus() const {
  return *std::ranges::min_element(stations, {}, [&](const Station& station) {
    return station.judged ? std::abs(std::log(station.speed / spec.speed)) : kInfinity;
  });
}

std::vector<Comparison> Study::judged() const {
  std::vector<Comparison> results;
  for (const Station& station : stations) {
    const std::optional<RunResult>& ours = station.run(Contender::position);
    if (station.judged && ours)
      results.push_back({station.speed, {{}, *ours}, station.checks, calibration});
  }
  return results;
}

std::string Study::sensor() const { return sensor_summary(spec, judged()); }

std::vector<Check> Study::checks() const {
  std::vector<Check> all;
  for (const Station& station : stations) {
    if (station.judged) all.insert(all.end(), station.checks.begin(), station.checks.end());
  }
  return all;
}

std::optional<RunResult> Study::simulate(const Scenario& scenario, Contender who,
                                         double least_steps, RunOptions options) const {
  try {
    const Rig rig(subject, scenario);
    const double speed = rig.timeline.speeds().max;
    const double steps = spec.period / (speed * rig.longest_step(drive.step(speed)));
    options.precision = precision;
    if (calibration && who == Contender::position) options.saved = calibration->saved;
    options.resolution = std::max(1.0, std::ceil(least_steps / steps));
    return run(rig, who, options);
  } catch (const Error&) {
    return std::nullopt;
  }
}

}  // namespace posctl::report
