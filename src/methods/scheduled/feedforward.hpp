// The set-point path of the `scheduled` method.
//
// The set point passes through two lags to give q, which the shaft is to reach at the next sample.
// The feedforward is  steady (1 + lambda) / 2 q + inertia (1 - lambda) q,  and the measured speed
// is expected to be that of a shaft that follows q, behind one more lag.
#pragma once

#include "drive/drive.hpp"
#include "methods/scheduled/law.hpp"

namespace posctl {

/// Settles in about one period, unless dead time or a resonance needs longer.
double choose_reference_rate(const Drive& drive, const Range& speeds);

/// Sets node.inertia and node.model_lag so that a set-point step leaves the least error for the
/// feedback to see.
void fit_feedforward(ScheduledNode& node, const SampledSystem& plant, double steady, double rate);

}  // namespace posctl
