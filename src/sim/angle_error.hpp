// How a sensor is wrong by angle.
#pragma once

#include "drive/scenario.hpp"

namespace posctl {

/// The shaft at one instant.
struct Shaft {
  double time = 0;
  std::int64_t periods = 0;
  double angle = 0;  ///< from the start of that period
  double speed = 0;
};

class AngleError {
 public:
  AngleError(const Spec& spec, const Scenario& scenario);

  /// The shaft as the sensor takes it to be.
  Shaft seen(Shaft shaft) const;
  /// The true angle, from the start of period `periods`, at which its edge of this number comes.
  double edge_angle(std::int64_t periods, int edge) const;

 private:
  double period_;
  int edges_;
  double size_;
  double phase_;
};

}  // namespace posctl
