// What the orders of a log show to be wrong with its angle: a zero that has moved, or a scale.
#pragma once

#include <optional>
#include <span>

#include "core/numbers.hpp"

namespace posctl::orders {

/// The sine Re(value exp(j order angle)) at a whole order, as one part of a log shows it.
struct OrderValue {
  int order = 0;
  Complex value;
  double variance = 0;  ///< the mean of |error of value|^2
};

/// The angle to add to the second part's, so that its ripple is the first's; from -pi to pi. The
/// parts list the same orders in the same sequence, clear or not. Nothing if they agree as they
/// are, or if no shift makes them agree. Where all orders are multiples of n, a shift is known only
/// modulo 2 pi / n, and any of those may be given.
std::optional<double> zero_shift(std::span<const OrderValue> first,
                                 std::span<const OrderValue> second);

/// An order that was found, whole or not.
struct FoundOrder {
  double order = 0;
  double error = 0;  ///< the true order is surely within this of it; positive
};

/// The counts in a turn, within 15 % of `counts_per_rev`, at which all of `orders` would be whole.
/// Nothing if they are whole now, or if chance could make them fit once in 100 times. Pass the few
/// largest orders, the whole ones too.
std::optional<int> counts_for_whole_orders(std::span<const FoundOrder> orders,
                                           double counts_per_rev);

}  // namespace posctl::orders
