// From a finished fit to what is reported.
#pragma once

#include "measure/identify/orders.hpp"
#include "measure/identify/replay.hpp"

namespace posctl::identification {

constexpr const char* kExcitationRemedy =
    "Record again with random steps added to the input, large enough to move the speed well clear "
    "of its ripple.";

constexpr double kLoose = 0.2;            ///< an interval, over its value, that settles little
constexpr double kMostUncertainty = 0.9;  ///< a plant file's must be below 1

std::string percent(double share);

/// Throws an input Error unless there are logs, with enough rows and not too many.
void check_rows(std::span<const Log> logs);

/// A record's angles count from Record::origin, and what is reported from the sensor's zero. A
/// travel is reported in the turn nearest to that zero.
double phase_from_zero(const Term& term, const Record& record);

/// The figures, with their intervals.
Identification describe(const Fit& fit, const LeastSquares& sums, const OrderReach& reach);

/// Sets the uncertainties, with a warning if they are wide.
void add_uncertainty(const Fit& fit, const LeastSquares& sums, Identification& result);

/// Adds those, what is unsettled, and the other warnings.
void review(std::span<const Log> logs, const Fit& fit, const LeastSquares& sums,
            Identification& result);

/// Warns if the log's angle was not read at the times that stand beside it.
void check_timing(const Log& log, std::vector<Finding>& warnings);

}  // namespace posctl::identification
