// The order finder: which sines of the angle a signal holds, beyond the noise around each.
//
//   value(angle) = trend + sum of Re(c exp(j order angle)) + noise
//
// The mean turn holds the whole orders. What is left holds the noise and the non-synchronous
// components: the fractional orders of a gearbox or a belt, and tones that are fixed in time. Its
// strongest peak is fitted as a sine and taken off, and the search goes on, so that a sine's
// leakage is never taken for another. docs/spectrum.md has the method.
#pragma once

#include <functional>
#include <optional>

#include "measure/orders/noise.hpp"

namespace posctl::orders {

/// The sine Re(value exp(j order angle)), with the angle counted from the first bin.
struct Component {
  enum class Follows { angle, time, either };

  double order = 0;  ///< of a tone, at the mean speed
  Complex value;
  Noise noise;             ///< of `value`
  double order_error = 0;  ///< half the interval of a fractional order, at about 99 %
  double leftover = 0;     ///< the amplitude of what was found again at the same order
  Follows follows = Follows::either;
};

/// The part of a `false_alarm` chance that one whole order gets. Low orders get more, since they
/// are the likelier ones and their noise is known least well.
double false_alarm_at(double order, int highest_order, double false_alarm = kFalseAlarm);

/// A sine that slips by fewer cycles than this against a whole order, over all of a record, is that
/// order: a small change of speed turns a phase as far. The mean turn then loses 4 % of it at most.
constexpr double kLeastSlip = 0.25;

/// A sine near a whole order must explain this share of what lies about that order, beyond the
/// noise. An order whose size or phase steps has sidebands on both sides, of which a sine explains
/// under 0.8.
constexpr double kLeastExplained = 0.9;

class OrderFinder {
 public:
  /// The amplitude at an order below which no component is believed.
  using Floor = std::function<double(double order)>;

  /// `values` are at even steps of angle, over more than a turn. `bins_per_turn` is a power of two,
  /// over twice `highest_order` + 1. With a `clock`, which is the time of each bin scaled to count
  /// in bins as the angle does, tones are told from orders.
  OrderFinder(Vector values, std::size_t bins_per_turn, int highest_order, Vector clock = {});

  /// Finds the non-synchronous components, strongest first, and takes them out of the whole orders
  /// and the noise. `false_alarm` is the chance that noise alone gives one. Call it once at most.
  std::vector<Component> separate_fractional(double false_alarm, const Floor& floor = {});

  /// From 1 to the highest, whether or not it stands clear.
  Component whole(int order) const;
  double amplitude(int order) const;  ///< of that; quicker, and from order 0
  /// Those that stand clear, rising. Noise alone gives `false_alarm` of them on average.
  std::vector<Component> clear_whole(double false_alarm) const;

  const Fold& fold() const { return fold_; }
  const Vector& clock() const { return clock_; }
  /// Of what is in no component.
  const Periodogram& periodogram() const { return periodogram_; }

 private:
  struct Peak;
  struct Sine;

  Vector split_off_turn();
  Vector rest_against_time() const;
  Sine fit_sine(const Vector& values, double order, bool in_time, bool beside_whole) const;
  Sine fit_either(const Vector& values, double order, double order_in_time, bool beside_whole,
                  const Noise& noise) const;
  std::optional<Sine> explain(const Peak& peak) const;
  bool explains_both_sides(double power, double whole_order, const Noise& noise) const;

  Fold fold_;
  int highest_order_;
  Vector clock_;
  Vector rest_;
  Vector turn_;  // the mean turn
  std::vector<Complex> turn_transform_;
  Periodogram periodogram_;
  double noise_gain_;
  Vector inflation_;  // of each whole order's noise power, by a sine that was fitted beside it
};

}  // namespace posctl::orders
