#include "drive/drive.hpp"

#include "core/error.hpp"
#include "core/text.hpp"
#include "lti/cascade.hpp"
#include "lti/factor.hpp"
#include "lti/hidden_modes.hpp"

namespace posctl {
namespace {

ZeroPoleGain factored(const Plant& plant) {
  if (const auto* given = std::get_if<ZeroPoleGain>(&plant.form)) return *given;
  if (const auto* given = std::get_if<TransferFunction>(&plant.form)) return factor(*given);
  return factor(state_space(plant));
}

[[noreturn]] void refuse_hidden_mode(const Plant& plant, Complex mode) {
  const std::string which = fmt::format("the mode at s = {} does not decay", figure(mode));
  const auto* given = std::get_if<StateSpace>(&plant.form);
  if (given == nullptr) {
    throw infeasible("not_stabilizable", "plant",
                     which + ", and a zero cancels it: the plant is not stabilizable or detectable",
                     "If the drive has no such mode, remove the factor from both the numerator "
                     "and the denominator.");
  }
  if (is_uncontrollable(*given, mode)) {
    throw infeasible("not_stabilizable", "plant.B",
                     which + ", and the input cannot move it: (A, B) is not stabilizable",
                     "Check B, or remove that state from the model.");
  }
  throw infeasible("not_detectable", "plant.C",
                   which + ", and the speed does not show it: (A, C) is not detectable",
                   "Check C, or remove that state from the model. The shaft angle is such a "
                   "state: posctl adds it itself.");
}

}  // namespace

std::string Deviation::text() const {
  std::string words;
  if (gain != 1) words = fmt::format("gain {:+.3g} %", 100 * (gain - 1));
  if (delay != 0) {
    words += fmt::format("{}dead time {}{}", words.empty() ? "" : ", ", delay > 0 ? "+" : "",
                         seconds(delay));
  }
  return words;
}

StateSpace state_space(const Plant& plant) {
  if (const auto* given = std::get_if<StateSpace>(&plant.form)) return *given;
  if (const auto* motor = std::get_if<DcMotor>(&plant.form)) return state_space(*motor);
  return realize(minimal_model(plant));
}

ZeroPoleGain minimal_model(const Plant& plant) {
  ZeroPoleGain model = factored(plant);
  const std::vector<Complex> hidden = model.gain == 0 ? model.poles : cancel_common_factors(model);
  for (const Complex mode : hidden) {
    if (mode.real() >= 0) refuse_hidden_mode(plant, mode);
  }
  if (model.gain == 0 || !std::isfinite(model.gain)) {
    throw input_error("plant", fmt::format("the gain from input to speed is {}", model.gain),
                      "Check that the input reaches the speed, and the model's units.");
  }
  return model;
}

StateSpace to_position_domain(StateSpace model, double speed) {
  for (Vector& row : model.A) row = scaled(row, 1 / speed);
  model.B = scaled(model.B, 1 / speed);
  model.E = scaled(model.E, 1 / speed);
  return model;
}

ZeroPoleGain to_position_domain(ZeroPoleGain model, double speed) {
  for (Complex& zero : model.zeros) zero /= speed;
  for (Complex& pole : model.poles) pole /= speed;
  model.gain /= std::pow(speed, count(model.poles) - count(model.zeros));
  return model;
}

Drive::Drive(Spec spec) : spec_(std::move(spec)), model_(minimal_model(spec_.plant)) {
  if (spec_.disturbance.enters == Entry::torque) {
    StateSpace from_torque = state_space(spec_.plant);
    from_torque.B = from_torque.E;
    torque_model_ = factor(from_torque);
  }
}

double Drive::step(double speed) const {
  return spec_.method.match([&](ByAngle) { return spec_.sample_angle() / speed; },
                            [&](AddOn) { return 1 / spec_.loop().rate; });
}

Sampling Drive::sampling(double speed, double extra_delay) const {
  return spec_.sensor.sampling(step(speed), std::max(0.0, spec_.plant.delay + extra_delay));
}

SampledSystem Drive::sampled(double speed, const Deviation& deviation) const {
  return SampledSystem(model_, sampling(speed, deviation.delay)).scaled_by(deviation.gain);
}

Complex Drive::disturbance_response(double frequency) const {
  const Entry entry = spec_.disturbance.enters;
  if (entry == Entry::output) return 1;
  return response(entry == Entry::torque ? torque_model_ : model_, {0, frequency});
}

double Drive::input_per_load() const {
  if (spec_.disturbance.enters != Entry::torque) return 1;
  const Complex nearly_still(1e-9 * spec_.speed, 0);  // both may have a pole at 0
  return (response(torque_model_, nearly_still) / response(model_, nearly_still)).real();
}

double Drive::steady_input(double speed) const {
  const double friction = speed == 0 ? 0 : std::copysign(spec_.friction, speed);
  return inverse_dc_gain(model_) * speed + input_per_load() * (spec_.load + friction);
}

std::vector<Deviation> Drive::corners(double speed) const {
  const auto [gain, delay] = spec_.uncertainty;
  const int parts = static_cast<int>(std::clamp(std::ceil(4 * delay / step(speed)), 1.0, 4.0));
  Vector delays{0};
  for (int i = 1; i <= parts; ++i) {
    delays.insert(delays.end(),
                  {delay * i / parts, -std::min(delay, spec_.plant.delay) * i / parts});
  }
  std::vector<Deviation> result;
  for (const double extra : delays) {
    for (const double factor : {1.0, 1 + gain, 1 - gain}) {
      const Deviation corner{factor, extra + 0.0};
      if (std::ranges::find(result, corner) == result.end()) result.push_back(corner);
    }
  }
  return result;
}

}  // namespace posctl
