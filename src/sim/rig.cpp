#include "sim/rig.hpp"

#include "core/error.hpp"
#include "core/text.hpp"
#include "lti/cascade.hpp"
#include "lti/factor.hpp"
#include "sim/step_table.hpp"

namespace posctl {
namespace {

/// The time constant with which a torque follows the input. The ratio of the speed's responses to a
/// torque and to the input is 1 + lag s, up to a factor: exactly if that lag is of first order, and
/// otherwise at low frequency.
double torque_lag(const StateSpace& plant, double frequency) {
  StateSpace from_torque = plant;
  from_torque.B = plant.E;
  const Complex s(0, frequency);
  const Complex ratio = response(factor(from_torque), s) / response(factor(plant), s);
  return std::max(0.0, ratio.imag() / (frequency * ratio.real()));
}

}  // namespace

Rig::Rig(const Subject& subject_, const Scenario& scenario_)
    : subject(subject_),
      controller(subject.controller),
      drive(subject.drive),
      scenario(scenario_),
      truth(true_spec(drive.spec(), scenario)),
      timeline(scenario, scenario.speed.value_or(truth.speed), truth.load),
      plant(scenario.plant ? minimal_model(*scenario.plant) : drive.model()),
      actuator(scenario.actuator.value_or(drive.spec().input_limits())) {
  const Spec& spec = drive.spec();
  const Plant& given = scenario.plant ? *scenario.plant : spec.plant;
  delay = std::max(0.0, given.delay + scenario.extra_delay);
  if (timeline.reverses() && spec.method.by_angle()) {
    throw input_error("speed",
                      fmt::format("the method \"{}\" runs in one direction only", spec.method.name),
                      "Use positive speeds, or the method \"harmonic\".");
  }
  if (!std::isfinite(inverse_dc_gain(plant))) {
    throw input_error("plant", "the true plant has a zero at s = 0, so no input holds a speed",
                      "Check that its output is the speed.");
  }
  const Range speeds = timeline.speeds();
  if (speeds.max > 100 * std::max(spec.speed, spec.working_range().max) ||
      speeds.min < 1e-4 * std::min(spec.speed, spec.working_range().min)) {
    throw input_error("",
                      fmt::format("a set point of {} is too far from the design speed of {}",
                                  rpm(speeds), rpm(spec.speed)),
                      "Check its unit.");
  }

  const Entry entry = spec.disturbance.enters;
  realization = entry == Entry::torque ? balanced(state_space(given)) : realize(plant);
  if (entry == Entry::torque && realization.E.empty()) {
    throw input_error("plant", "the ripple is a torque, but the true plant has no input for one",
                      "Give it as a dc_motor, or in state space with a column E.");
  }
  plant.gain *= scenario.gain;
  realization.B = scaled(realization.B, scenario.gain);
  if (entry == Entry::input) realization.E = realization.B;
  input_per_speed = inverse_dc_gain(plant);
  input_per_load = equilibrium(realization, 0, 1).back();
  if (!spec.disturbance.per_input.empty()) {
    constexpr double kNearlyStill =
        1e-3;  // of the design speed; both responses may have a pole at 0
    per_input = {&subject.per_input, 1 / input_per_load,
                 torque_lag(realization, kNearlyStill * spec.speed)};
  }
}

double Rig::declared_load(double speed) const {
  const Spec& spec = drive.spec();
  return spec.load + (speed == 0 ? 0 : std::copysign(spec.friction, speed));
}

double Rig::longest_step(double hold) const {
  const double wavenumber = std::max(subject.ripple.wavenumber(), subject.per_input.wavenumber());
  double step = std::min(hold, 0.8 / (wavenumber * timeline.speeds().max));
  const auto size_at = [&](double rate) { return std::abs(response(plant, {0.1 * rate, rate})); };
  for (const Complex pole : plant.poles) {
    const double rate = std::abs(pole);
    if (rate * hold < 1) continue;
    // The mode's share of the energy in the response to a step of the input.
    const double share =
        std::pow(size_at(rate) / size_at(1 / hold), 2) / (1 + std::abs(pole.real()) * hold);
    if (share > 2e-5) step = std::min(step, std::max(hold / 64, 1.2 / rate));
  }
  // A whole number of steps to a hold, with some to spare for one that runs long.
  return 1.03 * hold / std::ceil(hold / step - 1e-9);
}

}  // namespace posctl
