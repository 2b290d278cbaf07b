// A scenario's set point, load and ripple factor against time.
#pragma once

#include "drive/scenario.hpp"

namespace posctl {

class Timeline {
 public:
  Timeline(const Scenario& scenario, double first_speed, double first_load);

  /// Just after this time. Before time 0, the first value.
  double value(Event::What what, double time) const;
  /// The first start or end of an event after this time; infinite if there is none.
  double next_change(double time) const;
  /// When the last event is over; 0 if there is none.
  double end() const { return end_; }
  /// The least and the largest magnitude of the set point, not counting zero.
  Range speeds() const { return speeds_; }
  bool reverses() const { return reverses_; }

 private:
  std::vector<Event> events_;
  Vector first_;
  double end_ = 0;
  Range speeds_;
  bool reverses_;
};

}  // namespace posctl
