// A plant file's ripple and sensor error as plain look-up tables.
//
// A table is indexed by what the sensor reads, uncorrected. At a reading r the true angle a solves
// a + E(a) = r. The input table holds the steady input that cancels the ripple at a, and the error
// table holds r - a. Count c stands for the middle of its step: r = (c + 1/2) counts' angles.
#pragma once

#include "codegen/table/look_up.hpp"
#include "drive/drive.hpp"

namespace posctl {

struct Tables {
  TableFormat format = TableFormat::c;
  double span = 0;    ///< rad
  double counts = 0;  ///< in the span
  std::optional<LookUp> input;
  std::optional<LookUp> error;
  /// Up to these speeds the input table takes 10 dB off the speed's ripple, and takes anything off
  /// it. 0 if it never does, and infinite if there is no end to it.
  double good_speed = 0;
  double helpful_speed = 0;
  std::vector<std::string> warnings;
};

/// Orders that do not repeat within the span, or that the counts cannot resolve, are left out with
/// a warning. Throws an input Error if nothing is left, if the ripple enters at the output, if the
/// size is too small for an order, or if the options do not suit the format or the ripple's size.
Tables make_tables(const Drive& drive, const TableOptions& options);

}  // namespace posctl
