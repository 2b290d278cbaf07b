#include "methods/method.hpp"

#include "core/embedded.hpp"
#include "core/error.hpp"
#include "core/text.hpp"
#include "core/typed_text.hpp"
#include "methods/harmonic/method.hpp"
#include "methods/hinf/method.hpp"
#include "methods/scheduled/method.hpp"
#include "text/names.hpp"

namespace posctl {

std::vector<std::shared_ptr<Method>> all_methods() {
  return {std::make_shared<HinfMethod>(), std::make_shared<ScheduledMethod>(),
          std::make_shared<HarmonicMethod>()};
}

std::vector<std::string_view> method_names() {
  std::vector<std::string_view> names;
  for (const auto& method : all_methods()) names.emplace_back(method->traits().name);
  return names;
}

std::string starter_file(std::string_view method) {
  const auto methods = method_names();
  const int which = find_name(method, methods);
  if (which < 0) {
    throw input_error("--method", fmt::format("\"{}\" is not a design method", excerpt(method)),
                      suggest_name(method, methods));
  }
  return std::string(embedded_file(fmt::format("methods/{}/starter.json", methods[which])));
}

Fact sampling_fact(const Drive& drive) {
  const Spec& spec = drive.spec();
  return {"sampling",
          fmt::format("{} samples per {} rev: every {} deg, or {} at {}", spec.samples_per_period,
                      figure(spec.period / kTwoPi), figure(spec.sample_angle() * 180 / kPi),
                      seconds(drive.step(spec.speed)), rpm(spec.speed))};
}

}  // namespace posctl
