// The spectrum of one steady stretch.
#pragma once

#include "measure/spectrum/steady.hpp"
#include "measure/spectrum/strays.hpp"

namespace posctl::orders {

/// A sine Re(value exp(j order angle)) of the log's own speed and angle, and what could falsify it.
struct Estimate {
  double order = 0;
  Complex value;
  Noise noise;
  double artefact = 0;  ///< the amplitude that could be there with no ripple and no noise
  double response = 1;  ///< the share of `value` that the rows show
};

struct StrayEstimate : Estimate {
  double order_error = 0;
  Stray::Follows follows = Stray::Follows::either;
};

struct StretchSpectrum {
  Range time;
  double speed = 0;  ///< with its sign
  double turns = 0;
  double resolution = 0;
  std::vector<Estimate> whole;  ///< order 1 first; empty if none can be seen
  std::vector<StrayEstimate> strays;
  double unexplained = 0;        ///< the variance against angle that is in no line
  double sensor_variance = 0;    ///< the rest, which is taken for noise on the angle
  double deviation_in_time = 0;  ///< as Track gives it
};

/// `done` is told the share of the work that is done, now and then.
StretchSpectrum analyse_stretch(const Rows& rows, const std::function<void(double)>& done);

/// The chance of a false alarm that is allowed at one whole order. Low orders get more of it, since
/// they are the likelier ones and their noise is known least well.
double false_alarm_at(double order, int highest_order);

}  // namespace posctl::orders
