// (19) as tables whose cost per step does not depend on L.
//
// With G = a+ g / h, the feedback is
//
//   C2 = M / (lambda^m b+) * a- / (gain b-) / ((1 - lambda^L) g),   M = h - (1 - lambda^L) a+ g.
//
// The quotient M / (lambda^m b+) has about L coefficients: a short head, and a tail that falls off
// from lambda^L downwards as powers of the bad zeros. What falls off fast is a short filter; each
// zero that does not becomes a WindowMode.
#pragma once

#include "methods/hinf/deadbeat.hpp"
#include "methods/hinf/law.hpp"
#include "methods/hinf/nevanlinna_pick.hpp"

namespace posctl {

/// Throws an infeasible Error "ill_conditioned" if repeated slow zeros would need too long a
/// filter.
HinfTables realize(const FactoredPlant& plant, const Interpolant& solution,
                   const Deadbeat& deadbeat, int samples_per_period);

}  // namespace posctl
