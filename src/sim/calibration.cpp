#include "sim/calibration.hpp"

#include "sim/loop_runner.hpp"
#include "sim/meter.hpp"

namespace posctl {

namespace {

/// The code ends a calibration that fails by itself. This many steps only bound a fault in it.
constexpr int kMostSteps = 100'000'000;
constexpr int kEncoderPoints = 720;

std::vector<Calibration::Point> errors_of(const Rig& rig, const AngleError& error,
                                          Runtime& firmware) {
  const Spec& spec = rig.truth;
  std::vector<Calibration::Point> points;
  for (int edge = 0; edge < spec.samples_per_period; ++edge) {
    const double place = edge * spec.sample_angle();
    if (spec.has_edge(edge))
      points.push_back({place, place - error.edge_angle(0, edge), -firmware.edge_offset(edge)});
  }
  for (int i = 0; i < kEncoderPoints && !spec.method.by_angle(); ++i) {
    const double angle = spec.period * i / kEncoderPoints;
    // The controller follows the counter as it moves, so the period is turned through.
    const std::int64_t count =
        std::llround((angle + error.at(angle)) / spec.encoder().count_angle());
    const std::int64_t wrap = spec.encoder().wraps_at;
    const auto counter = static_cast<std::uint32_t>((count % wrap + wrap) % wrap);
    points.push_back({angle, error.at(angle), firmware.angle_error(counter)});
    firmware.update(counter, 0, 0, 1 / spec.loop().rate, 0);
  }
  return points;
}

/// Takes the means out, as an error that is the same at every angle does no harm, and sums up.
void summarize(Calibration& result) {
  Moments truth;
  Moments miss;
  for (const Calibration::Point& point : result.errors) {
    truth.add(point.true_error, 1);
    miss.add(point.estimate - point.true_error, 1);
  }
  for (Calibration::Point& point : result.errors) {
    point.true_error -= truth.mean();
    point.estimate -= truth.mean() + miss.mean();
  }
  result.error_rms = truth.rms();
  result.residual_rms = miss.rms();
}

}  // namespace

Calibration calibrate(const Rig& given, Precision precision) {
  const Range valid = given.controller.spec.speed_range.value_or(given.controller.valid_speeds);
  Scenario scenario = given.scenario;
  scenario.start = Start::empty;
  scenario.speed = std::clamp(given.truth.speed, valid.min, valid.max);
  scenario.ripple = given.timeline.value(Event::What::ripple, kInfinity);
  // It never comes, but makes the steps short enough for the fastest speed that the code may ask
  // for.
  scenario.events = {{Event::What::speed, kInfinity, 0, std::min(valid.max, 10 * *scenario.speed)}};
  const Rig rig(given.subject, scenario);
  LoopRunner runner({rig, precision, {}, true}, Contender::position, 1);
  Runtime& firmware = *runner.regulator().firmware();
  for (int steps = 0; (firmware.status() & POSCTL_CALIBRATING) != 0 && steps < kMostSteps;
       ++steps) {
    runner.set(firmware.calibration_speed(), rig.truth.load, scenario.ripple);
    if (!(std::abs(runner.step(kInfinity).last_speed) < 100 * valid.max)) break;
  }

  Calibration result;
  constexpr unsigned kTelling = POSCTL_CALIBRATING | POSCTL_CALIBRATED | POSCTL_FAULT;
  result.succeeded = (firmware.status() & kTelling) == POSCTL_CALIBRATED;
  result.seconds = runner.time();
  const std::unique_ptr<Runtime> rebooted = rig.subject.firmware(precision).boot();
  rebooted->init(0);
  if (result.succeeded) rebooted->restore(result.saved = firmware.save());
  rebooted->set_learning(false);
  result.errors = errors_of(rig, runner.regulator().sensor().error(), *rebooted);
  summarize(result);
  return result;
}

}  // namespace posctl
