// The figures by which a finished controller is judged, and their wording.
#pragma once

#include "analysis/margins.hpp"
#include "methods/method.hpp"

namespace posctl {

struct Review {
  SpeedFigures nominal;  ///< at the design speed; the rest is set only if that is stable
  StableSpeeds stable;
  Margins margins;
  WorstSensitivity worst;  ///< through the working range
  double frozen_sensitivity = kInfinity;
  std::vector<Instability> instabilities;  ///< in the working range, corners included
};

/// For a controller that design() has just passed: what it found need not be found again.
Review review(const Drive& drive, const Law& law, const StableSpeeds& stable);
Review review(const Drive& drive, const Law& law);

/// The method's own lines, then those of the review.
std::vector<Fact> facts(const Drive& drive, const Law& law, const Review& review);

}  // namespace posctl
