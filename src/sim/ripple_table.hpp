// The disturbance against angle, at a cost that does not depend on the number of harmonics.
#pragma once

#include <array>
#include <cstdint>

#include "drive/spec.hpp"

namespace posctl {

/// Cubic Hermite pieces, 32 or more to a cycle of the highest order: good to 4e-6 of that term.
/// Orders that are not whole do not repeat with the period, and are computed one by one.
class RippleTable {
 public:
  struct Value {
    double value;
    double slope;  ///< per rad
  };

  RippleTable(const std::vector<Harmonic>& harmonics, double period);

  /// At `angle` past `origin`, which is a whole number of periods. The angle is within a few
  /// million periods of zero.
  Value at(double angle, double origin = 0) const {
    const double place = angle * per_angle_;
    auto whole = static_cast<std::int64_t>(place);
    if (place < 0) --whole;
    const double x = place - static_cast<double>(whole);
    const auto& c = pieces_[whole & mask_];
    const Value sum{c[0] + x * c[1] + x * x * (c[2] + x * c[3]),
                    per_angle_ * (c[1] + x * (2 * c[2] + 3 * x * c[3]))};
    return loose_.empty() ? sum : with_loose_terms(sum, origin + angle);
  }

  /// The highest order's cycles per rad, times 2 pi.
  double wavenumber() const { return wavenumber_; }

 private:
  Value with_loose_terms(Value sum, double angle) const;

  std::vector<std::array<double, 4>> pieces_;
  std::vector<Harmonic> loose_;  // with their orders in rad per rad
  std::int64_t mask_;
  double per_angle_;
  double wavenumber_;
};

}  // namespace posctl
