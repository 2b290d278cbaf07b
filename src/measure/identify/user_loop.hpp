// The user's own loop and speed filter, from a log of its set point, its sensor and its output.
//
// By the law of drive/speed_loop.hpp, the output's change in a tick is linear in the gains:
//
//   du = kp de + ki e dt + kd d(de / dt) + the change of the excitation
//
// Steps of the excitation and ticks at a limit are outliers of that regression, which is scaled by
// its median error so that up to half the ticks may be such. The filter is found by a search.
#pragma once

#include <optional>

#include "drive/speed_loop.hpp"
#include "measure/log.hpp"

namespace posctl {

struct MeasuredLoop {
  SpeedLoop gains;
  /// As in an Encoder; at most one is not 0. With no angle in the log, all are.
  double filter_time = 0;
  double average_time = 0;
  double pll_bandwidth = 0;
  double explained = 0;  ///< 1 - the median error over the median du
};

/// The log has a set point and an input. Empty if no such loop explains most of the input's
/// changes.
std::optional<MeasuredLoop> measure_loop(const Log& log);

}  // namespace posctl
