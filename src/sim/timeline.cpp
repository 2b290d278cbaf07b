#include "sim/timeline.hpp"

#include <algorithm>

namespace posctl {

Timeline::Timeline(const Scenario& scenario, double first_speed, double first_load)
    : events_(scenario.events),
      first_{first_speed, first_load, scenario.ripple, 0},
      speeds_{std::abs(first_speed), std::abs(first_speed)},
      reverses_(first_speed < 0) {
  for (const Event& event : events_) {
    end_ = std::max(end_, event.at + event.over);
    if (event.what != Event::What::speed || event.value == 0) continue;
    const double size = std::abs(event.value);
    speeds_ = {std::min(speeds_.min, size), std::max(speeds_.max, size)};
    reverses_ = reverses_ || event.value < 0;
  }
}

double Timeline::value(Event::What what, double time) const {
  double result = first_[static_cast<int>(what)];
  for (const Event& event : events_) {
    if (event.what != what || time < event.at) continue;
    const bool over = time >= event.at + event.over;
    result = over ? event.value : std::lerp(result, event.value, (time - event.at) / event.over);
  }
  return result;
}

double Timeline::next_change(double time) const {
  double next = kInfinity;
  for (const Event& event : events_) {
    for (const double change : {event.at, event.at + event.over}) {
      if (change > time) next = std::min(next, change);
    }
  }
  return next;
}

}  // namespace posctl
