#include "codegen/manual.hpp"

#include "analysis/margins.hpp"
#include "codegen/c_text.hpp"
#include "core/text.hpp"

namespace posctl {

namespace {

void add_warnings(AddOn, const Controller& controller, const std::string& name,
                  std::vector<std::string>& found) {
  const Spec& spec = controller.spec;
  const double fastest = spec.count_speed() * static_cast<double>(spec.encoder().wraps_at) / 2;
  if (fastest <= controller.valid_speeds.max) {
    found.push_back(fmt::format(
        "from {} the count moves by half its range in a tick, so {}_update() loses the angle.",
        rpm(fastest), name));
  }
}

void add_warnings(ByAngle, const Controller& controller, const std::string& name,
                  std::vector<std::string>& found) {
  const Spec& spec = controller.spec;
  if (controller.start.ki == 0) {
    found.push_back(fmt::format(
        "no start-up PI suits this plant, so {}_timer() applies the feedforward alone.", name));
  }
  const EdgeTimer sensor = spec.sensor.timer();
  const double slowest = std::ldexp(spec.sample_angle() * sensor.timer_rate, -sensor.timer_bits);
  if (slowest >= controller.valid_speeds.min) {
    found.push_back(
        fmt::format("below {} the capture timer wraps between two edges, so {}_capture() is wrong. "
                    "Use a slower or a wider timer.",
                    rpm(slowest), name));
  }
}

std::string main_call(const Spec& spec, const std::string& name) {
  return spec.method.match(
      [&](ByAngle) {
        return fmt::format("{}_step() at each of the {} sample angles in a period", name,
                           spec.samples_per_period);
      },
      [&](AddOn) {
        return fmt::format("{}_update() in every tick of the speed loop, at {} Hz", name,
                           figure(spec.loop().rate));
      });
}

}  // namespace

std::vector<std::string> firmware_warnings(const Controller& controller, const std::string& name) {
  const Spec& spec = controller.spec;
  std::vector<std::string> found;
  if (std::isinf(frozen_sensitivity(Drive(spec), *controller.law, spec.speed))) {
    found.emplace_back(
        "this loop is stable only while it learns. Do not freeze it or switch it off.");
  }
  spec.method.match([&](auto family) { add_warnings(family, controller, name, found); });
  return found;
}

std::vector<std::string> manual(const Controller& controller, const std::string& name,
                                const Generated& generated) {
  const Spec& spec = controller.spec;
  const Range speeds = controller.valid_speeds;
  std::vector<std::string> text{
      spec.name.empty() ? "" : "Drive: " + comment_safe(spec.name),
      comment_safe(spec.description),
      fmt::format("Removes speed ripple that repeats every {} rev, by the method \"{}\". Call "
                  "{}_init() once, then {}.",
                  figure(spec.period / kTwoPi), spec.method.name, name, main_call(spec, name)),
      fmt::format("Units: speeds are in rad/s, and the output is in the unit of the plant's input. "
                  "The design expects the measured speed to be {}.",
                  spec.sensor.speed_text()),
      fmt::format("Valid speed range: {} to {} rad/s ({}){}.", figure(speeds.min),
                  figure(speeds.max), rpm(speeds),
                  spec.method.by_angle() ? "" : ", in either direction"),
      fmt::format("RAM: {} bytes for each {}_state, and no other. Tables: {} bytes of constants. "
                  "Calls on one state must not interrupt each other.",
                  generated.state_bytes, name, generated.table_bytes)};
  for (const std::string& warning : generated.warnings) text.push_back("WARNING: " + warning);
  return text;
}

}  // namespace posctl
