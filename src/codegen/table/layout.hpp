// Where a table's entries lie among the sensor's readings.
//
// On a shaft that turns freely they divide the period. Between end stops, what was measured holds
// only within the travel. The entries then divide a window around it: seven eighths of them lie in
// the travel, and the rest take the table to zero at either end, where it stays.
#pragma once

#include "codegen/table/look_up.hpp"

namespace posctl {

/// Angles are readings of the sensor, in rad.
struct Layout {
  double span = 0;         ///< the tables repeat after this
  double count_angle = 0;  ///< 0 if the counts are not known
  double half_count = 0;   ///< from the start of a count to the reading that it stands for
  bool at_counts = false;  ///< the tables are read only at whole counts
  double from = 0;         ///< the start of the count of entry 0
  double width = 0;        ///< of all the entries; span / width is a multiple of 2^-16
  std::optional<Range> travel;
  double fade = 0;  ///< the tables are zero from this far beyond the travel

  /// In the span; infinite if they are not known.
  double counts() const { return snapped(span / count_angle); }

  /// A function of the reading as a table of this layout holds it. Its fastest term has this many
  /// cycles in a radian.
  Curve curve(std::function<double(double)> of_reading, double cycles_per_radian) const;
};

/// Throws an input Error for a travel that the sensor or the format cannot cover.
Layout make_layout(const Spec& spec, TableFormat format);

}  // namespace posctl
