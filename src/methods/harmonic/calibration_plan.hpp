// The speeds and stages with which the `harmonic` method finds its sensor's error.
//
// At order h and speed w, the measured angle holds E + G(j h w) D / (j h w). A fast stage puts what
// it sees down to E, and a slow one to D. So each pair leaves the share
//
//   |G(j h fast) / fast| / |G(j h slow) / slow|
//
// of the error, whatever the model's gain is.
#pragma once

#include "methods/harmonic/order_gains.hpp"

namespace posctl {

/// The speeds and the stages. `gains` needs no schedule yet.
HarmonicCalibration plan_calibration(const Drive& drive, const HarmonicController& law,
                                     const OrderGains& gains, const Range& range);

/// The parts that depend on the law's schedule. Returns what will disappoint.
std::vector<std::string> complete_calibration(HarmonicCalibration& plan, const Drive& drive,
                                              const HarmonicController& law,
                                              const OrderGains& gains);

/// No order of the sensor's error is larger than this, rad.
double sensor_error_bound(const Spec& spec);

/// The fewest whole periods over which the law's orders can be told apart.
double least_window_periods(const HarmonicController& law);

/// The shortest window, s: long enough for the loop to settle, and for a few rounds of the chores.
double least_window_time(const Spec& spec, const HarmonicController& law);

/// The time constant with which a set-point change is forgotten, s.
double hold_time(const Spec& spec, const HarmonicController& law);

}  // namespace posctl
