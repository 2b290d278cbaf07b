// One look-up table: its size, its rounding, and the error that they leave.
#pragma once

#include <functional>
#include <optional>

#include "codegen/table/format.hpp"
#include "drive/spec.hpp"

namespace posctl {

/// Entry i lies at i / size of the width of its Layout.
struct LookUp {
  Vector entries;  ///< whole, unless `bits` is 0
  int bits = 0;
  int gain = 1;     ///< the result is this times the interpolated entry
  double unit = 1;  ///< of the result: in the plant's input, in rad, or as a share

  // Likewise. The errors are what size and rounding leave.
  double peak = 0;
  double max_error = 0;
  double relative_error = 0;  ///< RMS, as a share of the RMS of what the table stands for
};

/// What a table stands for, against the place in its width, from 0 to 1.
struct Curve {
  std::function<double(double)> at;
  double cycles = 0;  ///< the most that any of its terms makes in the width
  Vector probes;      ///< the places at which a table's error is found
  Vector probed;      ///< its values there

  Curve(std::function<double(double)> function, double most_cycles, Vector places)
      : at(std::move(function)), cycles(most_cycles), probes(std::move(places)) {
    for (const double place : probes) probed.push_back(at(place));
  }
};

inline bool is_whole(double x) { return snapped(x) == std::round(x); }

/// The least power of two that is good enough, but no more than one entry for each count.
int fitting_size(const Curve& curve, double counts);

/// Not rounded. An entry that is held until the next gets the middle of that stretch.
LookUp sampled(const Curve& curve, int size, TableFormat format);

/// Puts sampled entries in the format's unit and type. Throws an input Error, naming --scale, if
/// they do not fit.
void express_input(LookUp& table, TableFormat format, const TableOptions& options);

/// The same for a sensor's error. In C it is in the finest power of two of a count that fits, so
/// that firmware can shift it.
void express_error(LookUp& table, TableFormat format, const TableOptions& options,
                   double count_angle);

/// The same for a share of the demand, in 2^-15.
void express_share(LookUp& table, int bits);

/// Interpolates as the format's reader does, and compares.
void find_errors(LookUp& table, const Curve& curve, TableFormat format);

}  // namespace posctl
