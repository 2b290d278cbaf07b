// Finds the orders of the ripple and of the sensor's error.
//
// The prediction errors, set against the angle, suggest orders. Each is then tried in the full
// regression, and kept only if it stands clear of the noise and the parts of the record agree on
// it.
#pragma once

#include "measure/identify/fit.hpp"

namespace posctl::identification {

/// The chi-square that a term must reach. Noise, with 2 degrees, passes x once in exp(x / 2) tries:
/// here once in 500 000.
constexpr double kClear = 26;

/// What a record can show.
struct OrderReach {
  int highest = 0;         ///< 0 with under two turns
  bool sensor = false;     ///< there are speeds far enough apart to tell the sensor from the ripple
  bool fractions = false;  ///< the angle is unbroken, so orders that are not whole can be sought
};

/// `counts_per_rev` is infinite if it is not known.
OrderReach order_reach(const Record& record, double counts_per_rev);

/// Orders at which the errors repeat with the angle, the clearest first.
Vector suggest_orders(const Record& record, const Periodic& periodic, const Vector& errors,
                      const OrderReach& reach);

/// Adds and drops terms until that changes nothing, and refines the fit. Returns its sums.
LeastSquares settle_orders(Fit& fit, const OrderReach& reach);

}  // namespace posctl::identification
