// A cogging table: what firmware adds to the input at even steps through a turn, to cancel a
// ripple.
#pragma once

#include <string>

#include "drive/disturbance.hpp"

namespace posctl {

struct CoggingTable {
  int entries = 0;
  /// The ripple that the table cancels, in the input's unit, by rising order: its largest
  /// limits::kLearnedOrders orders, less those under 1 % of the largest or lost in its noise.
  std::vector<Harmonic> ripple;
  double share = 0;                  ///< of the table's variance that those orders hold
  std::vector<std::string> notes{};  ///< what may make the ripple wrong, a sentence each
};

/// Entry k of n stands for the angle 2 pi k / n, and one of its units for `scale` units of input.
///
/// docs/logs.md lists the forms that the file may have. Throws an input Error, with the file, for
/// anything else, for fewer than 8 entries or more than limits::kTableEntries, and for a table that
/// is flat.
CoggingTable parse_cogging_table(std::string_view bytes, const std::string& file, double scale);

}  // namespace posctl
