// The method `harmonic` and its options. See docs/harmonic.md.
#pragma once

#include "methods/harmonic/law.hpp"

namespace posctl {

/// Of the ripple and the sensor's error together. The C counts the steps of a window in a byte.
constexpr int kMostOrders = 64;

/// Needs speed_loop, an encoder, and at least one order. The design picks whatever is not given.
struct HarmonicOptions {
  Vector orders;         ///< distinct; the reader fills in the disturbance's if none are given
  Vector learning_gain;  ///< k per period, in (0, 1]: empty, or one for each order
  std::optional<double> max_frequency;  ///< Hz, positive; an order fades out above it
  std::optional<double> hold_time;      ///< s, positive; how long a set-point change is remembered
  std::optional<int> nodes_per_octave;  ///< 1 to 32
};

struct HarmonicMethod final : AddOnMethod {
  HarmonicOptions options;

  MethodTraits traits() const override { return {"harmonic", AddOn{}}; }
  Keys keys() override;
  void complete(const Field& root, const Spec& spec) override;
  Draft draft(const Drive& drive) const override;
  LawPtr read_law(const Field& root, const Spec& spec) const override;
};

/// The orders of the sensor's error, bounded or measured. None if the spec declares no error.
Vector sensor_error_orders(const Spec& spec);

/// Those, then the other orders that are to be learned.
Vector all_orders(const Spec& spec, const HarmonicOptions& options);

struct HarmonicDesign {
  HarmonicController law;
  std::vector<Range> failing;  ///< speeds at which no rates held, so that nothing is learned there
  std::vector<std::string> warnings;  ///< of the calibration
};

/// It refuses nothing, so that every old controller file can be migrated. draft() adds the checks.
HarmonicDesign design_harmonic(const Drive& drive, const HarmonicOptions& options);

}  // namespace posctl
