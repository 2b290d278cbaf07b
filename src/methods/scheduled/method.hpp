// The method `scheduled` and its options. See docs/scheduled.md.
#pragma once

#include "methods/method.hpp"
#include "tuning/repetitive.hpp"

namespace posctl {

/// The design picks whatever is not given. keys() describes each.
struct ScheduledOptions : LearningChoices {
  std::optional<double> kp;
  std::optional<double> ki;
  std::optional<double> feedback_sensitivity;
  std::optional<int> taps;
  std::optional<int> lead;
  std::optional<double> reference_rate;
  std::optional<int> nodes_per_octave;
};

struct ScheduledMethod final : ByAngleMethod {
  ScheduledOptions options;

  MethodTraits traits() const override { return {"scheduled", ByAngle{.least_samples = 8}}; }
  Keys keys() override;
  void complete(const Field& root, const Spec& spec) override;
  Draft draft(const Drive& drive) const override;
  LawPtr read_law(const Field& root, const Spec& spec) const override;
};

}  // namespace posctl
