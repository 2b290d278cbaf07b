#include "methods/controller.hpp"

namespace posctl {

RuntimeData runtime_data(const Controller& controller) {
  RuntimeData data;
  // For the C that still includes runtime/common.c.
  if (!controller.spec.method.by_angle())
    data = common_data(controller.spec, controller.valid_speeds);
  data.guarded = controller.guarded;
  controller.law->add_runtime_data(data, controller);
  return data;
}

std::unique_ptr<Runtime> make_runtime(const Controller& controller, Precision precision) {
  return controller.law->host(runtime_data(controller), precision);
}

}  // namespace posctl
