// From a finished fit to what is reported.
#pragma once

#include "measure/identify/identify.hpp"
#include "measure/identify/orders.hpp"

namespace posctl::identification {

constexpr const char* kExcitationRemedy =
    "Record again with random steps added to the input, large enough to move the speed well clear "
    "of its ripple.";

/// The figures, with their intervals.
Identification describe(const Fit& fit, const LeastSquares& sums, const OrderReach& reach);

/// Adds the uncertainties, what is unsettled, and the warnings.
void review(std::span<const Log> logs, const Fit& fit, const LeastSquares& sums,
            Identification& result);

}  // namespace posctl::identification
