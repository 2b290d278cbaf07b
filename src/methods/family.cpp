#include <nlohmann/json.hpp>

#include "core/error.hpp"
#include "core/text.hpp"
#include "methods/controller.hpp"
#include "methods/sampled_design.hpp"

namespace posctl {

void ByAngleMethod::check_drive(const Spec& spec) const {
  if (!spec.travel) return;
  throw infeasible("travel", "travel",
                   fmt::format("the method {} needs a shaft that keeps turning one way, and this "
                               "one has end stops",
                               spec.method.name),
                   "Use the method \"harmonic\", or posctl codegen --target table.");
}

void ByAngleMethod::finish(Controller& controller, const Drive& drive, const Range& speeds) const {
  controller.valid_speeds = without_wrapping(drive, controller.valid_speeds);
  // Firmware is built around the start-up loop's tick, so the margins do not shorten it.
  controller.start = design_start(drive, speeds);
  check_calibration(controller);
}

void ByAngleMethod::write_timing(const Controller& controller, Json& json) const {
  const StartLaw& start = controller.start;
  json["sample_angle"] = controller.spec.sample_angle();
  json["samples_per_period"] = controller.spec.samples_per_period;
  json["start"] = {{"kp", start.kp}, {"ki", start.ki}, {"tick", start.tick}};
}

void ByAngleMethod::read_timing(const Field& root, Controller& controller) const {
  const Field start = root.required("start");
  controller.start = {start.required("kp").number(), start.required("ki").number(),
                      start.required("tick").number({1e-9})};
}

void AddOnMethod::write_timing(const Controller& controller, Json& json) const {
  json["tick"] = 1 / controller.spec.loop().rate;
}

}  // namespace posctl
