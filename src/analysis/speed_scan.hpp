// Where, over speed and uncertainty, a controller is stable.
#pragma once

#include "analysis/loop.hpp"

namespace posctl {

/// Speeds through `range` at which to test a loop: every 3 %, closer where a lightly damped mode or
/// a long dead time makes the sampled plant change fast, and at and between the law's nodes.
Vector probe_speeds(const Drive& drive, const LinearLaw& law, const Range& range);

/// The last value at which `holds` is true, between one where it is and one where it is not.
double find_edge(double good, double bad, const std::function<bool(double)>& holds);

/// The stable speeds around the design speed, for the model plant.
struct StableSpeeds {
  Range range;
  bool bounded_below = false;  ///< false if the search ended at range.min, still stable
  bool bounded_above = false;

  /// "from 487.8 rpm up (checked to 100000 rpm)"
  std::string text() const;
};

/// Needs a loop that is stable at the design speed.
StableSpeeds stable_speeds(const Drive& drive, const LinearLaw& law);

struct Instability {
  Deviation corner;
  Range speeds;
};

/// Every stretch of `range` that is unstable at a corner of the uncertainty, the model's first.
std::vector<Instability> find_instabilities(const Drive& drive, const LinearLaw& law,
                                            const Range& range);

/// "100 to 487.8 rpm; 100 to 646 rpm with gain +30 %"
std::string describe(const std::vector<Instability>& found);

/// "A speed_range of 488 to 3000 rpm is possible. ", for the longest stretch of `range` that none
/// of these touches; or that there is none. It opens the remedy of a refusal.
std::string possible_speeds(const Range& range, std::vector<Range> failing);

}  // namespace posctl
