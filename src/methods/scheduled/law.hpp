// The `scheduled` method: feedforward, a PI, and a memory of one period. See docs/scheduled.md.
#pragma once

#include "methods/method.hpp"
#include "tuning/repetitive.hpp"

namespace posctl {

struct ScheduledNode {
  RepetitiveLaw law;
  double inertia = 0;    ///< the feedforward for a change of 1 rad/s in one sample
  double model_lag = 0;  ///< the pole by which the measured speed trails the shaped set point
  double hold = 0;       ///< samples that the PI needs to settle
};

struct ScheduledController final : Law {
  /// A row is kp, ki, gain, lead, inertia, model_lag, hold, F, and Q up to its middle tap.
  static constexpr int kScalars = 7;
  static constexpr int kLeadColumn = 3;

  int taps = 0;               ///< of F
  int filter_order = 0;       ///< n
  double reference_rate = 0;  ///< each of two lags closes this share of its gap in a sample
  Schedule schedule;          ///< `lead` changes only at a step

  /// Outside these speeds the memory is played but not changed.
  Range learning_speeds() const {
    return {0.98 * schedule.speeds.front(), 1.02 * schedule.speeds.back()};
  }

  static Vector to_row(const ScheduledNode& node);
  ScheduledNode from_row(const Vector& row) const;
  ScheduledNode at(double speed) const { return from_row(schedule.at(speed)); }

  template <class Visit>
  void each_coefficient(Visit visit) {
    visit(reference_rate);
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
