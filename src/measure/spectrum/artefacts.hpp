// How large a line can be that the shaft never had. Noise averages out over turns; these do not.
#pragma once

#include "measure/orders/finder.hpp"
#include "measure/spectrum/track.hpp"

namespace posctl::orders {

/// The variance of white noise on the angle, rad^2, that would fill the top half of the spectrum.
double angle_noise(const Periodogram& spectrum, const Track& track, double turns);

/// All amplitudes are in rad/s, and corrected for the track's response.
class Artefacts {
 public:
  Artefacts(const Rows& rows, const Track& track, const OrderFinder& finder);

  /// Tells it of a line that is there.
  void add_line(double order, double amplitude) { lines_.push_back({order, amplitude}); }

  /// From the rounding of the angle to counts, or of an edge's time to ticks. The error is a
  /// sawtooth with a fundamental of 1 / pi of a step, which sampling folds to any order.
  double rounding(double order) const;
  /// Of all the lines of that sawtooth together, rad^2.
  double rounding_variance() const { return rounding_variance_; }
  /// How much ripple at a whole order the rounding can mask. That is less than rounding(), by the
  /// part of the rounding's power that is seen at far higher orders.
  double masked(int order) const;
  /// From resampling the lines that are there: their images, and their products with each other.
  double resampling(double order) const;

 private:
  struct Line {
    double order;
    double amplitude;
  };

  const Track& track_;
  double turns_;
  double most_ = kInfinity;  // by the rounding of a logged speed
  double any_order_ = 0;     // rad
  double whole_order_ = 0;
  double rounding_variance_ = 0;
  Vector masked_;  // by order
  std::vector<Line> lines_;
};

}  // namespace posctl::orders
