// The method `harmonic` and its options. See docs/harmonic.md.
#pragma once

#include "methods/method.hpp"

namespace posctl {

/// Needs speed_loop, an encoder, and at least one order. The design picks whatever is not given.
struct HarmonicOptions {
  std::vector<int> orders;  ///< distinct; the reader fills in the disturbance's if none are given
  Vector learning_gain;     ///< k per period, in (0, 1]: empty, or one for each order
  std::optional<double> max_frequency;  ///< Hz, positive; an order fades out above it
  std::optional<double> hold_time;      ///< s, positive; how long a set-point change is remembered
  std::optional<int> nodes_per_octave;  ///< 1 to 32
};

struct HarmonicMethod final : Method {
  HarmonicOptions options;

  MethodTraits traits() const override {
    return {.name = "harmonic", .trigger = Trigger::clock, .adds_on = true, .reverses = true};
  }
  Keys keys() override;
  void complete(const Field& root, const Spec& spec) override;
  Draft draft(const Drive& drive) const override;
  LawPtr read_law(const Field& root, const Spec& spec) const override;
};

}  // namespace posctl
