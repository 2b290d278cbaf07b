// Chooses the form of the model: the simplest that fits.
#pragma once

#include "measure/identify/fit.hpp"

namespace posctl::identification {

/// One lag and a dead time, with those of friction and load that the record could show, from no
/// guess at all. The fit's terms are kept.
void start_dynamics(Fit& fit);

/// Adds a second lag, a resonance or both, if the data call for them.
void extend_dynamics(Fit& fit);

/// Drops, one at a time, those of `doubted` that the data cannot tell from 0. A lone offset that
/// helps the motion becomes a load. `sums` are the fit's; those of the result are returned.
LeastSquares drop_needless(Fit& fit, LeastSquares sums, const std::vector<Parameter>& doubted);

/// Marks the rows that are far off the model although the drive did nothing sudden, or whose jump
/// the model does not explain. Refits the parameters, and returns how many rows it marked. `record`
/// is the fit's.
int set_outliers_aside(Fit& fit, Record& record);

/// What the rows in which the shaft surely moves can show.
struct Evidence {
  bool both_directions = false;
  bool input_varies = false;  ///< If not, a steady torque looks like another gain.
};
Evidence evidence_in(const Record& record);

}  // namespace posctl::identification
