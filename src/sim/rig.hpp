// The true drive of a scenario, which every contender is run on.
#pragma once

#include "sim/rotor.hpp"
#include "sim/subject.hpp"
#include "sim/timeline.hpp"

namespace posctl {

struct Rig {
  /// Throws an input Error for a scenario that this controller cannot be run in.
  Rig(const Subject& subject, const Scenario& scenario);

  /// The longest integration step that resolves the disturbance, and every mode that an input held
  /// for `hold` seconds stirs up enough to matter. A mode too fast for that does not shorten it.
  double longest_step(double hold) const;

  /// Of the shaft.
  double first_speed() const {
    return scenario.start == Start::rest ? 0 : timeline.value(Event::What::speed, -1);
  }
  /// The set point or the load will change, or the shaft starts at rest or may stick.
  bool eventful() const {
    return scenario.start == Start::rest || !scenario.events.empty() || truth.friction > 0 ||
           truth.load != 0;
  }
  /// The load and the friction that the plant file declares, at this speed. A run starts in
  /// equilibrium with them; what the scenario makes of them comes at time 0.
  double declared_load(double speed) const;
  /// The constant input that holds the true plant at this speed against that.
  double holding_input(double speed) const {
    return input_per_speed * speed + input_per_load * declared_load(speed);
  }

  const Subject& subject;
  const Controller& controller;  ///< the subject's
  const Drive& drive;            ///< likewise
  Scenario scenario;
  Spec truth;  ///< the spec with the scenario's sensor, loop, load and friction
  Timeline timeline;
  ZeroPoleGain plant;
  StateSpace realization;  ///< with E where the disturbance enters; empty for the output
  double input_per_speed;
  double input_per_load;
  InputRipple per_input;
  double delay;
  Range actuator;
};

}  // namespace posctl
