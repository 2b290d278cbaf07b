// Finds the orders of the ripple and of the sensor's error.
//
// The prediction errors, set against the angle, suggest orders. Each is then tried in the full
// regression, and kept by the criterion of selection.hpp.
#pragma once

#include "measure/identify/fit.hpp"

namespace posctl::identification {

/// Orders that are always tried: a magnet's errors, which also blur every high order of the ripple.
constexpr int kUsualOrders = 4;
/// The ratio of speeds at which the sensor's share of an order differs by a factor of 1.5 or more.
constexpr double kSpeedsApart = 1.5;
constexpr int kHighestOrder = 2048;
constexpr int kOrderRounds = 12;  ///< of the search; each adds up to a dozen orders

/// What a record can show.
struct OrderReach {
  int highest = 0;         ///< 0 with under two turns
  bool sensor = false;     ///< there are speeds far enough apart to tell the sensor from the ripple
  bool fractions = false;  ///< the angle is unbroken, so orders that are not whole can be sought
  bool per_input = false;  ///< Ripple per input is sought at one load too, and not only at several.
  bool side_bands = true;  ///< Otherwise no order is tried within kUsualOrders of a clearer one.
};

/// `counts_per_rev` is infinite if it is not known.
OrderReach order_reach(const Record& record, double counts_per_rev);

/// The same within Record::travel.
OrderReach travel_reach(const Record& record, double counts_per_rev);

/// Orders at which the errors repeat with the angle, the clearest first.
Vector suggest_orders(const Record& record, const Periodic& periodic, const Vector& errors,
                      const OrderReach& reach);

/// Those, and the usual ones. Within a travel, they are multiples of Record::fundamental().
Vector orders_to_try(const Record& record, const Periodic& periodic, const Vector& errors,
                     const OrderReach& reach);

/// Adds and drops terms until that changes nothing, and refines the fit. Returns its sums.
LeastSquares settle_orders(Fit& fit, const OrderReach& reach);

}  // namespace posctl::identification
