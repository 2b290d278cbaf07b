// The spectrum of one steady stretch.
#pragma once

#include "measure/orders/finder.hpp"
#include "measure/spectrum/steady.hpp"

namespace posctl::orders {

/// A sine Re(value exp(j order angle)) of the log's own speed and angle, and what could falsify it.
struct Estimate : Component {
  double artefact = 0;  ///< the amplitude that could be there with no ripple and no noise
  double response = 1;  ///< the share of `value` that the rows show
  double masked = 0;    ///< the amplitude that could be there, and yet not in `value`

  /// What the amplitude of a whole order must pass to stand clear.
  double threshold(int highest_order) const {
    return noise.threshold(false_alarm_at(order, highest_order)) + artefact;
  }
};

/// Some whole turns of a stretch. A change of the ripple shows as a difference between blocks.
struct Block {
  double start = 0;            ///< s
  std::vector<Complex> whole;  ///< order 1 first; the phases compare only with other blocks'
  double variance = 0;         ///< of the speed against angle, with the sensor's noise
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
  double in_lines = 0;           ///< the variance in the components that stand clear
  std::vector<Block> blocks;
  int zero = 0;  ///< Stretches with the same number count the angle from the same zero.

  double variance() const { return in_lines + unexplained; }
};

/// `done` is told the share of the work that is done, now and then.
StretchSpectrum analyse_stretch(const Rows& rows, const std::function<void(double)>& done);

}  // namespace posctl::orders
