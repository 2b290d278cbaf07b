// The true drive of a scenario, which every contender is run on.
#pragma once

#include <memory>

#include "drive/drive.hpp"
#include "methods/controller.hpp"
#include "sim/ripple_table.hpp"
#include "sim/timeline.hpp"

namespace posctl {

struct Rig {
  /// Throws an input Error for a scenario that this controller cannot be run in.
  Rig(const Controller& controller, const Drive& drive, const Scenario& scenario,
      std::shared_ptr<const RippleTable> ripple);

  /// The longest integration step that resolves the disturbance, and every mode that an input held
  /// for `hold` seconds stirs up enough to matter. A mode too fast for that does not shorten it.
  double longest_step(double hold) const;

  const Controller& controller;
  const Drive& drive;  ///< the model that the controller was designed for
  Scenario scenario;
  Timeline timeline;
  ZeroPoleGain plant;
  StateSpace realization;  ///< with E where the disturbance enters; empty for the output
  double delay;
  Range actuator;
  std::shared_ptr<const RippleTable> ripple;  ///< of the spec's disturbance
};

}  // namespace posctl
