// What `design` and `analyze` say about a controller.
#pragma once

#include "analysis/speed_scan.hpp"

namespace posctl {

/// The loop at one speed. The sensitivities are infinite if it is unstable.
struct SpeedFigures {
  double speed = 0;
  bool stable = false;
  bool stable_at_corners = false;
  double convergence = 0;  ///< of the slowest mode, per period
  double peak_sensitivity = kInfinity;
  double peak_order = 0;  ///< where that peak lies, in cycles per period
};

SpeedFigures figures_at(const Drive& drive, const LinearLaw& law, double speed);

/// How far the plant can be from its model before a loop that is stable at this speed is not.
/// Both are found on the resampled plant, not read from a phase.
struct Margins {
  Range gain;        ///< factors on the plant's gain; 0 or infinity beyond 1e-3 and 1e3
  double delay = 0;  ///< extra dead time, s; infinite beyond limits::kDelaySamples
};

Margins margins_at(const Drive& drive, const LinearLaw& law, double speed);

/// The highest peak sensitivity of the model plant through a range.
struct WorstSensitivity {
  double value = 0;
  double speed = 0;
};

WorstSensitivity worst_sensitivity(const Drive& drive, const LinearLaw& law, const Range& range);

/// The peak sensitivity that is left with learning frozen; infinite if that loop is unstable.
double frozen_sensitivity(const Drive& drive, const LinearLaw& law, double speed);

/// The speeds of the working range that a requirement covers.
Range covered_speeds(const Spec& spec, const Requirement& requirement);

}  // namespace posctl
