// The spectrum of one steady stretch.
#pragma once

#include "measure/orders/finder.hpp"
#include "measure/spectrum/steady.hpp"

namespace posctl::orders {

/// A sine Re(value exp(j order angle)) of the log's own speed and angle, and what could falsify it.
struct Estimate : Component {
  double artefact = 0;  ///< the amplitude that could be there with no ripple and no noise
  double response = 1;  ///< the share of `value` that the rows show
};

struct StretchSpectrum {
  Range time;
  double speed = 0;  ///< with its sign
  double turns = 0;
  double resolution = 0;
  std::vector<Estimate> whole;  ///< order 1 first; empty if none can be seen
  std::vector<Estimate> non_synchronous;
  double unexplained = 0;        ///< the variance against angle that is in no line
  double sensor_variance = 0;    ///< the rest, which is taken for noise on the angle
  double deviation_in_time = 0;  ///< as Track gives it
};

/// `done` is told the share of the work that is done, now and then.
StretchSpectrum analyse_stretch(const Rows& rows, const std::function<void(double)>& done);

}  // namespace posctl::orders
