#include "sim/loop_runner.hpp"

#include <utility>

#include "lti/factor.hpp"

namespace posctl {
namespace {

double first_speed(const Rig& rig) {
  return rig.scenario.start == Start::rest ? 0 : rig.timeline.value(Event::What::speed, -1);
}

Setting setting_of(const Rig& rig, Precision precision) {
  const Scenario& scenario = rig.scenario;
  return {rig.controller,
          rig.drive,
          scenario,
          precision,
          first_speed(rig),
          rig.timeline.speeds(),
          inverse_dc_gain(rig.plant),
          rig.actuator,
          scenario.start == Start::rest || !scenario.events.empty()};
}

}  // namespace

LoopRunner::LoopRunner(const Rig& rig, Contender contender, Precision precision, double resolution)
    : rig_(rig),
      period_(rig.drive.spec().period),
      samples_per_period_(rig.drive.spec().samples_per_period),
      regulator_(make_regulator(contender, setting_of(rig, precision))),
      longest_(rig.longest_step(regulator_->wants_edges ? rig.drive.step(rig.timeline.speeds().max)
                                                        : regulator_->tick) /
               resolution),
      rotor_(rig.realization, *rig.ripple, longest_, first_speed(rig)) {
  forcing_.input = rotor_.steady_input() * first_speed(rig);
  forcing_.friction = rig.scenario.friction.value_or(0);
  if (regulator_->tick > 0) next_tick_ = 0;
}

void LoopRunner::set(double reference, double load, double ripple) {
  reference_ = reference;
  forcing_.load = load;
  forcing_.ripple = ripple + rig_.scenario.ripple_per_load * load;
  if (std::exchange(started_, true)) return;
  // A turning shaft starts on a sample angle; one at rest has yet to reach the next.
  run_regulator(regulator_->wants_edges && rotor_.speed() > 0);
  if (regulator_->wants_edges && edge_ == 0) aim_at_next_edge();
}

void LoopRunner::aim_at_next_edge() {
  edge_angle_ = regulator_->sensor().error().edge_angle(periods_, ++edge_);
}

void LoopRunner::command(double input) {
  input = std::clamp(input, rig_.actuator.min, rig_.actuator.max);
  if (rig_.delay > 0) {
    delayed_.emplace_back(time_ + rig_.delay, input);
  } else {
    forcing_.input = input;
  }
}

void LoopRunner::run_regulator(bool at_edge) {
  // Instants closer than this are one, so that a dead time of whole ticks adds no tiny steps.
  const double now = time_ + 1e-7 * longest_;
  sampled_ = at_edge;
  if (at_edge) {
    command(regulator_->on_edge(shaft(), reference_));
    aim_at_next_edge();
  }
  if (next_tick_ <= now) {
    command(regulator_->on_tick(shaft(), reference_));
    next_tick_ = static_cast<double>(++ticks_) * regulator_->tick;
    sampled_ = sampled_ || !regulator_->wants_edges;
  }
  if (sampled_) ++samples_;
  for (; !delayed_.empty() && delayed_.front().first <= now; delayed_.pop_front()) {
    forcing_.input = delayed_.front().second;
  }
}

const Stride& LoopRunner::step(double until) {
  until = std::min(until, next_tick_);
  if (!delayed_.empty()) until = std::min(until, delayed_.front().first);
  const double boundary = reference_ < 0 ? -period_ : period_;
  const double target = std::min(boundary, edge_angle_);
  const double duration = std::min(longest_, until - time_);
  applied_ = forcing_.input;
  const Stride& stride = rotor_.advance(forcing_, duration, target);
  if (!(std::abs(stride.last_speed) < 1e12)) return stride;
  time_ = stride.duration == until - time_ ? until : time_ + stride.duration;

  const bool at_edge = stride.arrived && target == edge_angle_;
  period_ended_ = stride.arrived && target == boundary;
  if (period_ended_) {
    periods_ += reference_ < 0 ? -1 : 1;
    rotor_.rewind();
    edge_ -= samples_per_period_;
    edge_angle_ -= period_;
  }
  run_regulator(at_edge);
  return stride;
}

}  // namespace posctl
