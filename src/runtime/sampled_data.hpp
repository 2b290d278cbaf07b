// The configuration that every controller that is triggered by angle needs.
#pragma once

#include "runtime/data.hpp"
#include "tuning/calibration_plan.hpp"
#include "tuning/expected_ripple.hpp"

namespace posctl {

/// Such a controller, as the shared C sees it.
struct SampledController {
  const Drive& drive;
  const LinearLaw& law;
  Range valid_speeds;
  StartLaw start;
  bool guarded;  ///< see RuntimeData
};

/// A method's own configuration derives from it. The method's C defines posctl_control() and the
/// hooks posctl_resume, _suspend, _hold_learning, _before_restore, _harmless_ripple and
/// _plausible_rms.
struct SampledConfig {
#define POSCTL_FIELDS "runtime/sampled.def"
#include "runtime/config_members.hpp"
};

/// The speeds that it is meant for: its valid range, but not above twice the design speed unless
/// the plant file says so.
Range intended_speeds(const Spec& spec, const Range& valid_speeds);

/// The lowest speed at which its step is in charge: that of a calibration, if it is below the
/// range.
double slowest_speed(const Drive& drive, const Range& valid_speeds);

/// The trim for the two speeds of a calibration. Nothing if none is needed, or none is stable.
std::optional<TrimLaw> calibration_trim(const Drive& drive, const Range& valid_speeds);

/// All but reference_slack, speed_slack and backs_off, which are the method's to set.
SampledConfig sampled_config(const SampledController& controller,
                             const std::optional<TrimLaw>& trim);

/// Comes before the method's own fields.
void add_sampled_config(RuntimeData& data, const SampledConfig& config);

GuardLimits guard_limits(const SampledConfig& config, const SampledController& controller,
                         double speed);

}  // namespace posctl
