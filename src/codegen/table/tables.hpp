// A plant file's ripple and sensor error as plain look-up tables.
//
// A table is indexed by what the sensor reads, uncorrected. At a reading r the true angle a solves
// a + E(a) = r, and the error table holds r - a. Count c stands for the middle of its step:
// r = (c + 1/2) counts' angles.
//
// An input u acts as u (1 + p(a)) + ripple(a). So that it acts as a demand d, add to d
//
//   -ripple / (1 + p)  +  d (-p / (1 + p)).
//
// The input table holds the first term, and the per_input table the factor of d.
#pragma once

#include "codegen/table/layout.hpp"

namespace posctl {

struct Tables {
  TableFormat format = TableFormat::c;
  Layout layout;
  double scale = 1;  ///< as in TableOptions
  std::optional<LookUp> input;
  std::optional<LookUp> per_input;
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
/// A spec without a disturbance needs no plant.
Tables make_tables(const Spec& spec, const TableOptions& options);

}  // namespace posctl
