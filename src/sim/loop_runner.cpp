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
             rig_.declared_load(rig_.first_speed()), rig_.per_input),
      both_ways_(regulator_->wants_edges &&
                 std::holds_alternative<EdgeTimer>(rig_.truth.sensor.kind)) {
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
  run_regulator(regulator_->wants_edges && rotor_.speed() > 0 ? 1 : 0);
  if (regulator_->wants_edges && edge_ == 0) pass_edge(1);
}

int LoopRunner::edge_after(int edge, int direction) const {
  edge += direction;
  while (has_gap_ && !rig_.truth.has_edge(place_in_period(edge, samples_per_period_)))
    edge += direction;
  return edge;
}

void LoopRunner::pass_edge(int direction) {
  // A share of the pitch, so that a shaft at rest on an edge does not pass it again and again.
  constexpr double kHysteresis = 1e-6;
  const AngleError& error = regulator_->sensor().error();
  const double passed = std::isfinite(edge_angle_) ? edge_angle_ : 0;
  edge_ = edge_after(edge_, direction);
  edge_angle_ = error.edge_angle(periods_, edge_);
  if (!both_ways_) return;
  edge_behind_ = (direction > 0 ? passed : error.edge_angle(periods_, edge_after(edge_, -1))) -
                 kHysteresis * rig_.truth.sample_angle();
}

void LoopRunner::command(double input) {
  commanded_ = input = std::clamp(input + excitation_, rig_.actuator.min, rig_.actuator.max);
  if (const double zone = rig_.scenario.dead_zone; zone > 0)
    input -= std::clamp(input, -zone, zone);
  if (rig_.delay > 0) {
    delayed_.emplace_back(time_ + rig_.delay, input);
  } else {
    forcing_.input = input;
  }
}

void LoopRunner::run_regulator(int edge_direction) {
  // Instants closer than this are one, so that a dead time of whole ticks adds no tiny steps.
  const double now = time_ + 1e-7 * longest_;
  sampled_ = edge_direction != 0;
  if (sampled_) {
    command(regulator_->on_edge(shaft(), reference_));
    pass_edge(edge_direction);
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
  double target = std::min(boundary, edge_angle_);
  double behind = Rotor::kNowhere;
  const bool backwards = both_ways_ && rotor_.speed() < 0;
  if (both_ways_) behind = backwards ? std::exchange(target, edge_behind_) : edge_behind_;
  const double duration = std::min(longest_, until - time_);
  applied_ = forcing_.input;
  const Stride& stride = rotor_.advance(forcing_, duration, target, behind);
  if (!(std::abs(stride.last_speed) < 1e12)) return stride;
  time_ = stride.duration == until - time_ ? until : time_ + stride.duration;

  const bool at_edge = stride.arrived && (backwards || target == edge_angle_);
  period_ended_ = stride.arrived && target == boundary;
  if (period_ended_) {
    periods_ += reference_ < 0 ? -1 : 1;
    rotor_.rewind();
    edge_ -= samples_per_period_;
    edge_angle_ -= period_;
    edge_behind_ -= period_;
  }
  run_regulator(!at_edge ? 0 : backwards ? -1 : 1);
  return stride;
}

}  // namespace posctl
