// The slow loop that holds the speed on the mean error of each period: posctl_find_trim() in
// runtime/review.c.
#pragma once

#include "drive/drive.hpp"
#include "tuning/pi_tuning.hpp"

namespace posctl {

/// The plant, as 1 / (steady + inertia s) behind a dead time.
struct TrimLaw {
  double steady = 0;   ///< input per rad/s
  double inertia = 0;  ///< input per rad/s^2
  double lag = 0;      ///< s

  /// For a period that takes this many seconds; ki is per period.
  PiGains gains(double period_time) const;
};

/// The plant's own figures, with its dead time as the lag.
TrimLaw first_order_model(const Drive& drive);

/// The same with a lag long enough for the loop to be stable at these speeds, at each corner of the
/// uncertainty. Nothing if there is none, as for an unstable plant.
std::optional<TrimLaw> design_trim(const Drive& drive, const Range& speeds);

}  // namespace posctl
