// The `harmonic` method: an add-on to a fixed-rate speed loop that learns a torque against angle.
// See docs/harmonic.md. A torque is in the disturbance's own unit.
#pragma once

#include <optional>

#include "methods/method.hpp"

namespace posctl {

/// The simple plant whose residual is learned from: a rigid shaft behind one lag. The schedule
/// makes up for all that it leaves out.
struct ResidualModel {
  double inertia = 0;    ///< input per rad/s^2
  double damping = 0;    ///< input per rad/s
  double lag_share = 1;  ///< of the gap that the actuator's lag closes in a tick
  double load_rate = 0;  ///< the residual's mean is followed at this rate per period
};

/// One order at one speed. types.h describes the members.
struct OrderTuning {
  static constexpr int kColumns = 7;

  Complex play;
  Complex inverse;
  double rate = 0;
  double blur = 0;
  double power = 0;
};

/// A row of the schedule.
struct HarmonicRow {
  std::vector<OrderTuning> orders;
  double bandwidth = 0;  ///< of each of the residual's two low-pass stages, rad/s

  static HarmonicRow from(const Vector& numbers);
  Vector numbers() const;
};

/// How the sensor's error is found. Its orders are the first of the law's.
struct HarmonicCalibration {
  double slow_speed = 0;
  double fast_speed = 0;
  double ramp = 0;          ///< rad/s^2
  double slow_periods = 0;  ///< in a window
  double fast_periods = 0;
  Vector stage_windows;  ///< slow and fast by turns
  /// For each of the sensor's orders, a real and an imaginary part: the change to the error, in
  /// rad, for a unit of residual at the fast speed.
  Vector gains;
  /// For each, the lowest and the highest speed at which it is learned before a calibration.
  Vector safe_speeds;

  int orders() const { return count(gains) / 2; }
  double seconds(double period) const;
};

/// What a controller file of format version 1 holds of its law.
struct HarmonicVersion1 {
  Vector orders;
  double lead_time = 0;
  double hold_rate = 0;
  Schedule schedule;
};

/// Each tick, for each order h, with the phasor p(angle) = exp(j h 2 pi angle / T):
///
///   c += 2 rate inverse residual conj(p(the residual's angle)) periods travelled
///   output += Re(play c p(angle + lead_time speed))
///
/// Going backwards, `inverse` and `play` are their conjugates.
struct HarmonicController final : Law {
  /// Noise may put a variance of half this share of its square into an order's amplitude: -14 dB.
  static constexpr double kNoiseShare = 0.08;
  /// An order that would learn more slowly than this does not learn.
  static constexpr double kLeastRate = 0.01;
  /// Nor does one that the sensor can mimic this many times over.
  static constexpr double kMostBlur = 32;

  Vector orders;
  Vector ripples;            ///< the torque that is expected of each
  double max_torque = 0;     ///< of any order
  bool rates_given = false;  ///< by the user, so that noise does not lower them
  double lead_time = 0;      ///< s; makes up for the dead time
  double hold_rate = 0;      ///< the share of a set-point change that is forgotten each tick
  ResidualModel residual;
  Schedule schedule;  ///< of HarmonicRow, over the speed's magnitude, from 0; without steps
  std::optional<HarmonicCalibration> calibration;
  /// If the law was designed afresh for an old file: that file's own, which is what is written.
  std::optional<HarmonicVersion1> version1;
  /// For the baseline `time`: the phasors turn at this speed, whatever the shaft does.
  std::optional<double> clock_speed;

  /// Nothing is learned below it.
  double least_speed() const { return schedule.speeds[1]; }
  /// From the first to the last node at which orders[index] is learned.
  std::optional<Range> learning_speeds(int index) const;

  template <class Visit>
  void each_coefficient(Visit visit) {
    for (double* c : {&residual.inertia, &residual.damping, &residual.lag_share}) visit(*c);
    schedule.each_coefficient(visit);
  }

  Feedback feedback(const Spec& spec, double speed) const override;
  Vector nodes() const override { return schedule.speeds; }
  LawPtr rounded(Precision precision) const override {
    return round_coefficients(*this, precision);
  }
  LawPtr at_design_speed(double speed) const override;
  std::vector<Fact> facts(const Drive& drive) const override;
  void write_figures(Json& json) const override;
  void write_coefficients(Json& json) const override;
  void add_runtime_data(RuntimeData& data, const Controller& controller) const override;
  RuntimeData version1_data(const Controller& controller) const override;
  std::unique_ptr<Runtime> host(RuntimeData data, Precision precision) const override;
};

}  // namespace posctl
