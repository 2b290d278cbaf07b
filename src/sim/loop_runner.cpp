#include "sim/loop_runner.hpp"

#include <utility>

namespace posctl {

LoopRunner::LoopRunner(const Setting& setting, Contender contender, double resolution)
    : rig_(setting.rig),
      period_(rig_.truth.period),
      samples_per_period_(rig_.truth.samples_per_period),
      has_gap_(rig_.truth.sensor.timer().missing_edges > 0),
      regulator_(make_regulator(contender, setting)),
      longest_(rig_.longest_step(regulator_->wants_edges
                                     ? rig_.drive.step(rig_.timeline.speeds().max)
                                     : regulator_->tick) /
               resolution),
      rotor_(rig_.realization, rig_.subject.ripple, longest_, rig_.first_speed(),
             rig_.declared_load(rig_.first_speed()), rig_.per_input) {
  forcing_.input = rotor_.steady_input();
  forcing_.friction = rig_.truth.friction;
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
  ++edge_;
  while (has_gap_ && !rig_.truth.has_edge(edge_)) ++edge_;
  edge_angle_ = regulator_->sensor().error().edge_angle(periods_, edge_);
}

void LoopRunner::command(double input) {
  commanded_ = input = std::clamp(input + excitation_, rig_.actuator.min, rig_.actuator.max);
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
    next_tick_ = regulator_->next_tick(++ticks_, time_);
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
