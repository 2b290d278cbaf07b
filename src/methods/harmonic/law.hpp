// The `harmonic` method: an add-on to a fixed-rate PI that learns chosen orders against angle.
// See docs/harmonic.md.
#pragma once

#include <optional>

#include "methods/method.hpp"

namespace posctl {

/// Each tick, for each order h, with the phasor p = exp(j h 2 pi (angle + lead_time speed) / T):
///
///   c += gain (e - e_previous) conj(p),   output += weight Re(c p)
///
/// Going backwards, the gain is its conjugate.
struct HarmonicController final : Law {
  /// A row has, for each order, the gain's real and imaginary parts and the weight.
  static constexpr int kColumns = 3;

  std::vector<int> orders;
  double lead_time = 0;  ///< s; makes up for the dead time, so that c holds across speeds
  double hold_rate = 0;  ///< the share of a set-point change that is forgotten each tick
  Schedule schedule;     ///< over the speed's magnitude, from 0; without steps

  /// From the first to the last node at which orders[index] is learned.
  std::optional<Range> learning_speeds(int index) const {
    std::optional<Range> found;
    for (int i = 0; i < count(schedule.rows); ++i) {
      const Vector& row = schedule.rows[i];
      if (row[kColumns * index] == 0 && row[kColumns * index + 1] == 0) continue;
      found = Range{found ? found->min : schedule.speeds[i], schedule.speeds[i]};
    }
    return found;
  }

  template <class Visit>
  void each_coefficient(Visit visit) {
    visit(hold_rate);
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
