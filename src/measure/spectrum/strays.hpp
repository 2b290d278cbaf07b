// The sines that are not whole orders: those of a gearbox or a belt, and tones fixed in time.
//
// The strongest peak is fitted as a sine of the angle and as a sine of the time, the better fit is
// taken off, and the search goes on. So neither a sine's leakage nor the sidebands that it has in
// the other domain are taken for lines.
#pragma once

#include <functional>

#include "measure/spectrum/noise.hpp"

namespace posctl::orders {

/// Speeds at even steps of angle, split into the mean turn and the rest.
struct Record {
  Fold fold;
  Vector turn;
  Vector rest;
  Vector clock;  ///< The time of each bin, scaled to count in bins as the angle does.
};

struct Stray {
  enum class Follows { angle, time, either };

  double order = 0;  ///< for a tone, at the mean speed
  double order_error = 0;
  Complex value;  ///< the sine is Re(value exp(j order angle)), with the angle from the first bin
  Noise noise;
  double leftover = 0;  ///< the amplitude of what was found again at the same place
  Follows follows = Follows::either;
};

/// Takes each stray off `record`. `least(order)` is the amplitude below which none is believed.
std::vector<Stray> remove_strays(Record& record, int highest_order,
                                 const std::function<double(double)>& least);

}  // namespace posctl::orders
