// The numbers and the files of C that every controller that is triggered by angle needs.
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
};

/// The speeds that it is meant for: its valid range, but not above twice the design speed unless
/// the plant file says so.
Range intended_speeds(const Spec& spec, const Range& valid_speeds);

/// The lowest speed at which its step is in charge: that of a calibration, if it is below the
/// range.
double slowest_speed(const Drive& drive, const Range& valid_speeds);

/// The trim for the two speeds of a calibration. Nothing if none is needed, or none is stable.
std::optional<TrimLaw> calibration_trim(const Drive& drive, const Range& valid_speeds);

/// Adds all that around the `sources` of the method's own law. Those define posctl_control() and
/// the hooks posctl_resume, _suspend, _disturb, _expect, _harmless_ripple and _plausible_rms.
void add_sampled_data(RuntimeData& data, const SampledController& controller,
                      const std::optional<TrimLaw>& trim, const std::vector<std::string>& sources);

/// The guard's limits at this speed, for data to which that has been added.
GuardLimits guard_limits(const RuntimeData& data, const SampledController& controller,
                         double speed);

}  // namespace posctl
