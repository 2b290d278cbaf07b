// Chooses the form of the model. Each candidate is fitted, and the one of least score() is kept.
#pragma once

#include "measure/identify/orders.hpp"

namespace posctl::identification {

/// The deviance, and kPrice of selection.hpp for each unknown. Only fits of one record, with or
/// without friction alike, can be compared.
double score(const Fit& fit);

/// The form and a first fit, from no guess at all.
Fit choose_model(Record& record, const OrderReach& reach, const LogProgress& progress);

/// One lag and a dead time, with those of friction and load that the record could show.
Fit first_fit(Record& record);

/// A load that steps is followed only by a fast drift, which then hides all else that is slow. So
/// each burst of errors far off a model with a moving load becomes a gap, after which the load is
/// unknown. Refits, and returns whether there was any. `record` is the fit's.
bool split_at_load_steps(Fit& fit, Record& record);

/// Drops, one at a time, those of `doubted` that do not pay their price. A lone offset that helps
/// the motion becomes a load. `sums` are the fit's; those of the result are returned.
LeastSquares drop_needless(Fit& fit, LeastSquares sums, const std::vector<Parameter>& doubted);

}  // namespace posctl::identification
