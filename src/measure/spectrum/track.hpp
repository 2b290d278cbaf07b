// One steady stretch as a speed at even steps of angle.
//
// The speed is a broken line through the logged values, or else a staircase of angle step over time
// step. A bin holds its mean while the shaft first passes that bin. Where the angle's steps are
// noisy, the place is a smoothed angle; the speed is never smoothed.
#pragma once

#include <algorithm>

#include "measure/spectrum/steady.hpp"

namespace posctl::orders {

/// The step that these values are rounded to, as their second differences show it; or 0.
/// With `time`, only rows that are evenly spaced count.
double find_quantum(std::span<const double> values, std::span<const double> time = {});

/// That of the angle, rad. It is more than a count if a sensor's bits are shifted up.
inline double angle_quantum(const Rows& rows) {
  return std::max(rows.count_angle, find_quantum(rows.angle, rows.time));
}

class Track {
 public:
  /// Keeps `rows`' spans. The angle is mirrored if it falls, so that bins and speeds are positive.
  explicit Track(const Rows& rows);
  Track(const Track&) = delete;
  Track& operator=(const Track&) = delete;

  double direction() const { return direction_; }
  double speed() const { return speed_; }  ///< the mean, rad/s
  double step() const { return step_; }  ///< rad from row to row, or if held(), from count to count
  bool held() const { return !between_counts_.empty(); }  ///< Many rows repeat the last angle.
  int highest_order() const { return highest_order_; }
  std::size_t bins_per_turn() const { return bins_per_turn_; }  ///< a power of two
  std::size_t bins() const { return bins_; }
  /// Of the middle of the first bin, mirrored. A whole number of bins and a half.
  double first_angle() const { return (first_bin_ + 0.5) * bin_angle_; }
  double first_bin() const { return first_bin_; }

  /// What the bins keep of a sine of this order, from 1 down to about 0.4.
  double response(double order) const;
  /// What the smoothed place keeps of it.
  double place_response(double order) const;

  /// The next bin: the speed in it, and the time at its middle. Call at most bins() times.
  struct Bin {
    double speed;
    double time;
  };
  Bin next();

  /// RMS of the speed over time, about its linear trend. Without a logged speed it is 0, unless it
  /// is large, and far beyond the noise of differencing the angle.
  double deviation_in_time() const;

 private:
  void interpolate_between_counts();
  void tabulate_response();
  double excess(std::size_t row) const {
    return direction_ * rows_.angle[row] - speed_ * rows_.time[row];
  }
  double smoothed_excess(std::size_t row) const;
  void advance();

  Rows rows_;
  Vector between_counts_;
  double direction_;
  double speed_;
  double step_ = 0;
  double step_noise_ = 0;  // as a share of a row's step
  std::size_t reach_ = 1;  // of the weights that smooth the place, in rows; 1 is none
  double per_weight_ = 0;
  int highest_order_ = 0;
  std::size_t bins_per_turn_ = 0;
  std::size_t bins_ = 0;
  double bin_angle_ = 0;
  double first_bin_ = 0;
  Vector response_;

  // Of next(): the step that ends at row_. Places are in bins from the start of the first.
  std::size_t row_ = 0;
  double smooth_ = 0;       // smoothed_excess(row_)
  double smooth_step_ = 0;  // its change in this step
  double from_ = 0;
  double to_ = 0;
  double speed_from_ = 0;
  double speed_slope_ = 0;
  double time_slope_ = 0;
  double reached_ = 0;
};

}  // namespace posctl::orders
