// What `spectrum` tells the user is wrong with a log, or with the flags that it was read by.
#pragma once

#include "core/error.hpp"
#include "measure/spectrum.hpp"
#include "measure/spectrum/steady.hpp"

namespace posctl::orders {

Error refusal(const Log& log, const std::string& message, std::string remedy);

/// Why these rows have neither a steady stretch nor sweeps.
Error nothing_steady(const Log& log, const Rows& rows);

/// A wrong unit, or a gear between the two sensors, shows as two mean speeds.
void compare_speeds(const Rows& rows, std::vector<std::string>& warnings);

/// A wrong count in a turn scales the angle, and so every order.
void check_counts(const SpeedSpectrum& speed, double counts_per_rev,
                  std::vector<std::string>& warnings);

/// Marks the parts that share a speed, and warns that they do.
void mark_parts(Spectrum& spectrum);

}  // namespace posctl::orders
