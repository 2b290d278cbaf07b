// Averaging over turns. Each bin of a turn gets the mean of its values in all turns, weighted by a
// Hann window over the record. Whole orders come out exactly, for any number of turns, and other
// ripple leaks little into them.
#pragma once

#include <cstddef>

#include "core/numbers.hpp"

namespace posctl::orders {

/// The window at `share` of the record.
double hann(double share);
/// At most this share of a sine shows `distance` cycles per record away from it.
double hann_leakage(double distance);
/// The window spreads a sine over this many cycles per record, each way.
constexpr double kMainLobe = 2;
/// The window passes this many times the noise that an even weight would.
constexpr double kHannNoise = 1.5;

/// For a record that is held in memory. `bins_per_turn` is a power of two, and less than `bins`.
class Fold {
 public:
  Fold(std::size_t bins, std::size_t bins_per_turn);

  const Vector& window() const { return window_; }
  std::size_t bins_per_turn() const { return total_.size(); }
  double turns() const {
    return static_cast<double>(window_.size()) / static_cast<double>(total_.size());
  }

  /// Takes the mean turn off `values`, and returns it.
  Vector remove(Vector& values) const;
  /// The weighted mean of a times b.
  double dot(const Vector& a, const Vector& b) const;
  /// The power of noise at a whole order of the mean turn, over that in a windowed transform.
  double noise_gain() const;
  /// The share of the noise's power that remove() leaves at order i / `steps`, and at that plus any
  /// whole number, for each i below `steps`.
  Vector noise_left(std::size_t steps) const;

 private:
  Vector window_;
  Vector total_;  // of the window, for each bin of a turn
};

}  // namespace posctl::orders
