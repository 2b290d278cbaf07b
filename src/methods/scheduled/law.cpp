#include "methods/scheduled/law.hpp"

#include "core/text.hpp"

namespace posctl {

Vector ScheduledController::to_row(const ScheduledNode& node) {
  const RepetitiveLaw& law = node.law;
  Vector row{law.kp, law.ki, law.gain, 1.0 * law.lead, node.inertia, node.model_lag, node.hold};
  row.insert(row.end(), law.F.begin(), law.F.end());
  row.insert(row.end(), law.Q.begin(), law.Q.begin() + count(law.Q) / 2 + 1);
  return row;
}

ScheduledNode ScheduledController::from_row(const Vector& row) const {
  const auto f = row.begin() + kScalars;
  const auto q = f + taps;
  RepetitiveLaw law{row[0], row[1], row[2], static_cast<int>(row[3]), {f, q}, {q, row.end()}};
  law.Q.insert(law.Q.end(), row.rbegin() + 1, row.rbegin() + 1 + filter_order);
  return {law, row[4], row[5], row[6]};
}

Feedback ScheduledController::feedback(const Spec& spec, double speed) const {
  const RepetitiveLaw here = at(speed).law;
  if (!learning_speeds().contains(speed)) return pi_feedback(here.kp, here.ki);
  return repetitive_feedback(here, spec.samples_per_period);
}

LawPtr ScheduledController::at_design_speed(double speed) const {
  auto fixed = std::make_shared<ScheduledController>(*this);
  fixed->schedule = schedule.held_at(speed);
  return fixed;
}

std::vector<Fact> ScheduledController::facts(const Drive& drive) const {
  const Spec& spec = drive.spec();
  const Vector& speeds = schedule.speeds;
  const RepetitiveLaw here = at(spec.speed).law;
  return {sampling_fact(drive),
          {"schedule", fmt::format("{} nodes; learns from {}", speeds.size(),
                                   rpm({speeds.front(), speeds.back()}))},
          {"feedback", fmt::format("kp = {}, ki = {} per s at {}", figure(here.kp, 3),
                                   figure(here.ki / drive.step(spec.speed), 3), rpm(spec.speed))},
          {"learning",
           fmt::format("gain {}; a filter of {} taps, {} samples ahead; a low-pass of {} taps",
                       figure(here.gain, 2), taps, here.lead, here.Q.size())}};
}

}  // namespace posctl
