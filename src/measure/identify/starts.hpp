// A fit of each form of the model. Gauss-Newton steps find only the nearest minimum, so each form
// has its own search for a start. Every one keeps the terms of the fit that it is given.
#pragma once

#include "measure/identify/fit.hpp"

namespace posctl::identification {

/// One lag and a dead time, from no guess at all.
Fit started(Fit fit, Load load);

Fit with_load(Fit fit, Load load);

// Each of these is empty if the search finds no such thing.
std::optional<Fit> with_lag(const Fit& without);
std::optional<Fit> with_resonance(const Fit& rigid);
std::optional<Fit> with_mode_alone(const Fit& rigid);

}  // namespace posctl::identification
