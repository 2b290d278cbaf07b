#include "sim/moves.hpp"

#include "analysis/stability.hpp"
#include "core/error.hpp"
#include "core/text.hpp"
#include "sim/loop_runner.hpp"
#include "sim/meter.hpp"

namespace posctl {
namespace {

/// The set point of one move: a trapezoid, or a triangle if the move is too short for the speed.
class Trapezoid {
 public:
  Trapezoid(double distance, double speed, double ramp)
      : sign_(distance < 0 ? -1 : 1),
        acceleration_(speed / ramp),
        peak_(std::min(speed, std::sqrt(std::abs(distance) * acceleration_))),
        duration_(distance == 0 ? 0 : std::abs(distance) / peak_ + peak_ / acceleration_) {}

  double duration() const { return duration_; }
  double speed(double time) const {
    return sign_ * std::clamp(acceleration_ * std::min(time, duration_ - time), 0.0, peak_);
  }

 private:
  double sign_;
  double acceleration_;
  double peak_;
  double duration_;
};

Scenario without_ripple(const Rig& rig) {
  constexpr double kFiner = 1024;  // leaves the twin's rounding 60 dB below the drive's
  Scenario twin = rig.scenario;
  twin.ripple = twin.ripple_per_load = twin.noise = twin.eccentricity = twin.wild_counts = 0;
  Encoder encoder = rig.truth.encoder();
  encoder.counts_per_rev *= kFiner;
  encoder.noise = 0;
  twin.sensor = Sensor{encoder, {}};
  return twin;
}

/// The loop that a contender adds to, or else the contender itself.
Contender bare_loop(Contender contender) {
  return contender == Contender::pi || contender == Contender::repetitive ? contender
                                                                          : Contender::off;
}

class MovingRun {
 public:
  MovingRun(const Rig& rig, Contender contender, const RunOptions& options)
      : rig_(rig),
        twin_rig_(rig.subject, without_ripple(rig)),
        options_(options),
        drive_({rig, options.precision, options.saved}, contender, options.resolution),
        twin_({twin_rig_, options.precision, {}}, bare_loop(contender), options.resolution),
        tick_(1 / rig.truth.loop().rate) {
    result_.contender = contender;
  }

  RunResult finish(const Moves& moves) {
    const double speed = rig_.timeline.speeds().max;
    const double each =
        Trapezoid(moves.to - moves.from, speed, moves.ramp).duration() + moves.pause;
    const Trapezoid approach(moves.from, speed, moves.ramp);
    check_length(approach.duration() + moves.count * each);
    move(approach, moves.pause, false);
    for (int i = 0; i < moves.count; ++i) {
      const double distance = i % 2 == 0 ? moves.to - moves.from : moves.from - moves.to;
      move({distance, speed, moves.ramp}, moves.pause, i >= moves.count - moves.count / 4);
    }
    if (const auto loop = drive_.regulator().loop(rig_.plant, rig_.delay, speed);
        loop && !is_stable(*loop))
      result_.outcome = Outcome::unstable;
    Runtime* const firmware = drive_.regulator().firmware();
    result_.faulted = firmware != nullptr && (firmware->status() & POSCTL_FAULT) != 0;
    result_.samples = drive_.samples();
    result_.periods = static_cast<std::int64_t>(moves.count * std::abs(moves.to - moves.from) /
                                                rig_.truth.period);
    if (result_.outcome == Outcome::ok) result_.steady = figures();
    return result_;
  }

 private:
  void check_length(double seconds) const {
    const double steps = seconds / drive_.longest_step();
    if (steps <= limits::kRunSteps) return;
    throw input_error(
        "moves",
        fmt::format("they would take {:.2g} integration steps, and the limit is {:.2g}", steps,
                    limits::kRunSteps),
        "Use fewer moves, shorter pauses, or a higher speed.");
  }

  void move(const Trapezoid& path, double pause, bool measured) {
    const auto ticks = static_cast<std::int64_t>(std::ceil((path.duration() + pause) / tick_));
    for (std::int64_t k = 0; k < ticks && result_.outcome == Outcome::ok; ++k) {
      const double time = static_cast<double>(k) * tick_;
      const double reference = path.speed(time + tick_ / 2);
      ++ticks_;
      follow(drive_, rig_, reference);
      follow(twin_, twin_rig_, reference);
      const bool measuring = measured && time < path.duration();
      if (measuring) measure();
      if (!options_.trace) continue;
      options_.trace({drive_.time(), drive_.angle(), reference, drive_.speed(),
                      drive_.regulator().sensor().last(), drive_.applied_input(),
                      drive_.disturbance(), drive_.sampled(), measuring});
    }
  }

  void follow(LoopRunner& runner, const Rig& rig, double reference) {
    constexpr double kOverflow = 1e11;
    const double until = static_cast<double>(ticks_) * tick_;
    runner.set(reference, rig.truth.load, rig.scenario.ripple);
    while (runner.time() < until && result_.outcome == Outcome::ok) {
      if (!(std::abs(runner.step(until).last_speed) < kOverflow))
        result_.outcome = Outcome::unstable;
    }
  }

  void measure() {
    const double ripple = drive_.speed() - twin_.speed();
    const double input = drive_.applied_input();
    speed_.add(ripple, 1);
    angle_.add(drive_.angle() - twin_.angle(), 1);
    input_.add(input, 1);
    speeds_ = {std::min(speeds_.min, ripple), std::max(speeds_.max, ripple)};
    inputs_ = {std::min(inputs_.min, input), std::max(inputs_.max, input)};
  }

  SteadyFigures figures() const {
    SteadyFigures result;
    result.ripple_rms = result.ripple_at_samples = speed_.rms();
    result.ripple_peak_to_peak = speeds_.max - speeds_.min;
    result.mean_error = speed_.mean();
    result.input = inputs_;
    result.moves = {angle_.rms(), std::hypot(input_.rms(), input_.mean())};
    return result;
  }

  const Rig& rig_;
  const Rig twin_rig_;
  const RunOptions& options_;
  LoopRunner drive_;
  LoopRunner twin_;
  double tick_;
  std::int64_t ticks_ = 0;
  RunResult result_;
  Moments speed_;  // the drive's less the twin's
  Moments angle_;  // likewise
  Moments input_;
  Range speeds_{kInfinity, -kInfinity};
  Range inputs_{kInfinity, -kInfinity};
};

}  // namespace

RunResult run_moves(const Rig& rig, const Moves& moves, Contender contender,
                    const RunOptions& options) {
  return MovingRun(rig, contender, options).finish(moves);
}

}  // namespace posctl
