#include "sim/firmware_log.hpp"

#include "core/error.hpp"
#include "core/text.hpp"
#include "drive/steady_ripple.hpp"
#include "lti/factor.hpp"
#include "sim/calibration.hpp"
#include "sim/loop_runner.hpp"

namespace posctl {

namespace {

// The recipe of docs/identify.md.
constexpr double kSpeedRatio = 10;    // of the fastest stay to the slowest
constexpr double kTicksPerCycle = 8;  // of the highest order, at the fastest
constexpr double kRampSeconds = 0.5;
constexpr double kStayPeriods = 3;
constexpr double kStaySeconds = 2;
constexpr int kTicksPerStep = 20;  // of the excitation

constexpr double kLearningPeriods = 60;
constexpr double kSteadyPeriods = 30;

/// What to run, and which stretch of it to write.
struct Plan {
  Contender contender;
  double from = 0;  // s
  double to = 0;
  double excitation = 0;
};

Plan plan_excited(const Drive& drive, Scenario& scenario) {
  const Spec& spec = drive.spec();
  const Range range = spec.speed_range.value_or(Range{spec.speed / 3, 1.5 * spec.speed});
  double highest = 1;
  double peak = 0;  // of the ripple, as an input
  for (const Harmonic& term : steady_ripple(drive, spec.speed)) {
    const double frequency = term.order * kTwoPi / spec.period * spec.speed;
    highest = term.order;
    peak += term.amplitude * std::abs(drive.disturbance_response(frequency) /
                                      response(drive.model(), {0, frequency}));
  }
  const double resolved = spec.period / (highest * kTicksPerCycle * drive.step(range.max));
  const double high = std::min(range.max, std::max(resolved, kSpeedRatio / 2 * range.min));
  const double low = std::max(range.min, high / kSpeedRatio);
  const double middle = std::sqrt(low * high);
  Vector stays{low, middle, high};
  if (!spec.method.by_angle() && spec.input_limits().min < 0)
    stays.insert(stays.end(), {-middle, -low});

  Plan plan{spec.speed_loop ? Contender::off : Contender::pi, 0, 0,
            peak > 0 ? peak : 0.1 * drive.steady_input(low)};
  scenario.speed = low;
  for (const double speed : stays) {
    scenario.events.push_back({Event::What::speed, plan.to, kRampSeconds, speed});
    plan.to += kRampSeconds + std::max(kStaySeconds, kStayPeriods * spec.period / std::abs(speed));
  }
  return plan;
}

Plan plan_steady(const Spec& spec, const Scenario& scenario, Recording recording) {
  const double period = spec.period / std::abs(scenario.speed.value_or(spec.speed));
  return {recording == Recording::after ? Contender::position : Contender::feedback,
          kLearningPeriods * period, (kLearningPeriods + kSteadyPeriods) * period};
}

/// The angle as the firmware has it.
double logged_angle(const Spec& spec, const LoopRunner& runner) {
  const Regulator& regulator = runner.regulator();
  if (spec.has_encoder()) return regulator.sensor().reader().travel;
  const double seen = runner.angle() + regulator.sensor().error().at(runner.angle());
  if (!regulator.wants_edges) return seen;
  const double edge = std::round(seen / spec.sample_angle());
  return edge * spec.sample_angle() + regulator.firmware()->edge_offset(static_cast<int>(
                                          std::fmod(edge, spec.samples_per_period)));
}

}  // namespace

void record_log(const Controller& controller, Scenario scenario, Recording recording,
                Precision precision, const std::function<void(const std::string&)>& write) {
  const Spec& spec = controller.spec;
  const Drive drive(spec);
  const bool excited = recording == Recording::excited;
  scenario.start = Start::empty;
  scenario.events.clear();
  const Plan plan =
      excited ? plan_excited(drive, scenario) : plan_steady(spec, scenario, recording);
  const Subject subject(controller, drive);
  const Rig rig(subject, scenario);
  const Vector saved =
      !excited && subject.calibrates() ? calibrate(rig, precision).saved : Vector{};
  LoopRunner runner({rig, precision, saved}, plan.contender, 1);
  Random random(scenario.seed, 2);

  const bool counts = excited && spec.has_encoder();
  write(counts ? "time [s],count,input\n" : "time [s],angle [rad],input\n");
  while (runner.time() < plan.to) {
    runner.set(rig.timeline.value(Event::What::speed, runner.time()), rig.truth.load,
               scenario.ripple);
    if (!(std::abs(runner.step(plan.to).last_speed) < 1e3 * rig.timeline.speeds().max)) {
      throw infeasible("requirement", "--log",
                       "the drive runs away after " + seconds(runner.time()),
                       "Run posctl simulate to see why.");
    }
    if (!runner.sampled() || runner.time() < plan.from) continue;
    write(fmt::format(
        "{:.9f},{:.12g},{:.6g}\n", runner.time() - plan.from,
        counts ? runner.regulator().sensor().reader().counter : logged_angle(spec, runner),
        runner.commanded_input()));
    if (runner.samples() % kTicksPerStep == 0)
      runner.excite(random.uniform() < 0.5 ? plan.excitation : -plan.excitation);
  }
}

}  // namespace posctl
