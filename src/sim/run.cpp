#include "sim/run.hpp"

#include "analysis/stability.hpp"
#include "core/error.hpp"
#include "core/text.hpp"
#include "sim/loop_runner.hpp"
#include "sim/moves.hpp"
#include "sim/transient.hpp"

namespace posctl {
namespace {

using enum Event::What;

constexpr double kPatience = 4e7;  // steps that a run may take to settle

Vector own_orders(const Rig& rig) {
  const Spec& spec = rig.drive.spec();
  Vector orders;
  for (const Harmonic& harmonic : spec.disturbance.harmonics) orders.push_back(harmonic.order);
  for (const Harmonic& share : spec.disturbance.per_input) orders.push_back(share.order);
  const double turns = spec.period / kTwoPi;
  if (rig.scenario.eccentricity != 0 && turns > 0.5 && std::abs(turns - std::round(turns)) < 1e-9) {
    orders.push_back(std::round(turns));
  }
  const SensorError& error = rig.truth.sensor.error;
  for (const Harmonic& term : error.harmonics) orders.push_back(term.order);
  if (error.accuracy > 0 && spec.has_encoder()) {
    for (const double order : rig.truth.error_orders()) orders.push_back(order);
  }
  std::ranges::sort(orders);
  orders.erase(std::unique(orders.begin(), orders.end()), orders.end());
  return orders;
}

/// The speed beyond which a run is taken to be unstable. A shaft that sticks and slips can pass any
/// multiple of a slow set point; so if the user's own loop is stable, only overflow ends a run, and
/// the add-on is judged against what that loop does alone.
double runaway_speed(const Rig& rig) {
  constexpr double kOverflow = 1e11;
  const Spec& truth = rig.truth;
  if (truth.speed_loop) {
    const SampledSystem plant(rig.plant, truth.sensor.sampling(1 / truth.loop().rate, rig.delay));
    if (is_stable({plant, user_feedback(truth)})) return kOverflow;
  }
  return 10 * std::max(rig.timeline.speeds().max, truth.speed);
}

class Run {
 public:
  Run(const Rig& rig, Contender contender, const RunOptions& options)
      : rig_(rig),
        timeline_(rig.timeline),
        options_(options),
        period_(rig.drive.spec().period),
        runner_({rig, options.precision, options.saved}, contender, options.resolution),
        too_fast_(runaway_speed(rig)) {
    result_.contender = contender;
    const double periods = options.periods.value_or(20);
    const double steps =
        (timeline_.end() + periods * period_ / timeline_.speeds().min) / runner_.longest_step();
    if (steps > limits::kRunSteps) {
      throw input_error(
          "--periods",
          fmt::format("the run would take {:.2g} integration steps, and the limit is {:.2g}", steps,
                      limits::kRunSteps),
          "Use fewer periods, a shorter scenario, or a higher speed.");
    }
  }

  RunResult finish() {
    const bool settle_first = rig_.scenario.start == Start::steady && !rig_.scenario.events.empty();
    follow(-1);
    if (settle_first) lead_in();
    if (ok()) play_events();
    const double last_speed = timeline_.value(speed, kInfinity);
    if (ok() && last_speed == 0) stand_still();
    const bool stable = last_speed == 0 || linearly_stable(std::abs(last_speed));
    // An unstable loop runs only long enough for a trace to show it.
    if (ok() && last_speed != 0) measure(stable ? options_.periods : options_.periods.value_or(30));
    if (!stable && result_.outcome != Outcome::stalled) result_.outcome = Outcome::unstable;
    result_.samples = runner_.samples();
    Runtime* const firmware = runner_.regulator().firmware();
    result_.faulted = firmware != nullptr && (firmware->status() & POSCTL_FAULT) != 0;
    if (!ok()) {
      result_.steady.reset();
      return result_;
    }
    for (const TransientWatch& watch : watches_) {
      result_.transients.push_back(
          watch.figures(result_.steady ? result_.steady->ripple_peak_to_peak : 0));
    }
    return result_;
  }

 private:
  bool ok() const { return result_.outcome == Outcome::ok; }
  double now() const { return runner_.time() - origin_; }

  void follow(double time) {
    reference_ = timeline_.value(speed, time);
    runner_.lose_counts(timeline_.value(lost_counts, time));
    runner_.set(reference_, timeline_.value(load, time), timeline_.value(ripple, time));
  }

  bool linearly_stable(double at) const {
    const std::optional<Loop> loop = runner_.regulator().loop(rig_.plant, rig_.delay, at);
    if (loop) return is_stable(*loop);
    return std::ranges::none_of(rig_.plant.poles, [](Complex pole) { return pole.real() > 0; });
  }

  /// One step, with the tests that end a run early.
  const Stride& step(double until, bool measuring = false) {
    const Stride& stride = runner_.step(until);
    if (!(std::abs(stride.last_speed) < too_fast_)) {
      result_.outcome = Outcome::unstable;
      return stride;
    }
    if (runner_.period_ended()) {
      ++result_.periods;
      progress_time_ = runner_.time();
    }
    const bool stopped = stride.last_speed <= 0 && runner_.regulator().needs_motion;
    if (stopped ||
        (runner_.time() - progress_time_ - grace_) * std::abs(reference_) > 30 * period_) {
      result_.outcome = Outcome::stalled;
    }
    for (int i = first_watch_; i < count(watches_); ++i) {
      watches_[i].add(stride, now(), timeline_.value(speed, now() - stride.duration / 2));
      if (runner_.period_ended()) watches_[i].end_period(now());
    }
    if (tracing_ && options_.trace) options_.trace(row(measuring));
    return stride;
  }

  TraceRow row(bool measuring) const {
    return {now(),
            runner_.angle(),
            reference_,
            runner_.speed(),
            runner_.regulator().sensor().last(),
            runner_.applied_input(),
            runner_.disturbance(),
            runner_.sampled(),
            measuring};
  }

  Meter settle(std::optional<int> periods, Vector orders) {
    const double steps_per_period = period_ / (std::abs(reference_) * runner_.longest_step());
    Meter meter(reference_, period_, std::move(orders), periods,
                static_cast<int>(std::clamp(kPatience / steps_per_period, 150.0, 3000.0)));
    while (ok() && !meter.finished()) {
      const Stride& stride = step(kInfinity, meter.state() == Meter::State::measuring);
      if (!ok()) break;
      meter.add(stride, runner_.applied_input());
      if (runner_.sampled()) meter.add_sample(stride.last_speed);
      if (runner_.period_ended()) meter.end_period(runner_.regulator().will_learn());
    }
    if (meter.state() == Meter::State::gave_up) result_.outcome = Outcome::not_settled;
    return meter;
  }

  /// Settles, and runs two more periods that end at time 0.
  void lead_in() {
    tracing_ = false;
    settle(std::nullopt, {});
    std::vector<TraceRow> rows;
    for (const std::int64_t end = result_.periods + 2; ok() && result_.periods < end;) {
      step(kInfinity);
      if (options_.trace) rows.push_back(row(false));
    }
    origin_ = runner_.time();
    for (TraceRow& early : rows) {
      early.time -= origin_;
      options_.trace(early);
    }
    tracing_ = true;
  }

  void play_events() {
    const std::vector<Event>& events = rig_.scenario.events;
    if (rig_.scenario.start == Start::rest)
      watches_.emplace_back(Event{speed, 0, 0, reference_}, 0, period_);
    if (watches_.empty() && events.empty()) return;
    // A start-up loop may need far longer than a period to get the shaft going.
    grace_ = std::max(5.0, 1000 * rig_.controller.start.tick);
    auto next = events.begin();
    for (double time = 0; ok(); time = std::max(time, now())) {
      if (next != events.end() && next->at <= time && next->at > 0) first_watch_ = count(watches_);
      for (; next != events.end() && next->at <= time; ++next) {
        watches_.emplace_back(*next, timeline_.value(speed, std::nextafter(next->at, -1)), period_);
        progress_time_ = runner_.time();
      }
      follow(time);
      if (time >= timeline_.end()) break;
      const double change = timeline_.next_change(time);
      step(origin_ + change);
      if (runner_.time() >= origin_ + change) time = change;
      if (reference_ == 0) progress_time_ = runner_.time();
    }
  }

  void stand_still() {
    const double end = runner_.time() + 20 * period_ / timeline_.speeds().min;
    while (ok() && runner_.time() < end) step(end);
  }

  void measure(std::optional<int> periods) {
    // The figures are over whole periods.
    while (ok() && runner_.time() > 0 && !runner_.period_ended()) step(kInfinity);
    const Meter meter = settle(periods, options_.orders.value_or(own_orders(rig_)));
    result_.history = meter.history();
    if (ok()) result_.steady = meter.figures();
  }

  const Rig& rig_;
  const Timeline& timeline_;
  const RunOptions& options_;
  double period_;
  LoopRunner runner_;
  double too_fast_;
  RunResult result_;
  double reference_ = 0;
  double origin_ = 0;         // the runner's time at the scenario's start
  double progress_time_ = 0;  // when a period last ended
  double grace_ = 0;
  bool tracing_ = true;
  std::vector<TransientWatch> watches_;
  int first_watch_ = 0;  // the ones before it have been ended by a later event
};

}  // namespace

RunResult run(const Rig& rig, Contender contender, const RunOptions& options) {
  if (rig.scenario.moves) return run_moves(rig, *rig.scenario.moves, contender, options);
  return Run(rig, contender, options).finish();
}

}  // namespace posctl
