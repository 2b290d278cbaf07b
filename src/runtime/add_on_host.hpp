// The C of an add-on, running inside posctl.
#pragma once

#include "runtime/add_on_host.h"
#include "runtime/hosted.hpp"

namespace posctl {

class AddOnHost final : public HostedRuntime {
 public:
  AddOnHost(const posctl_add_on_calls& calls, const RuntimeData& data)
      : HostedRuntime(calls.common, data), calls_(calls) {}

  double update(std::uint32_t count, double reference, double speed, double dt,
                double loop_output) override {
    return calls_.update(state(), count, reference, speed, dt, loop_output);
  }
  double angle_error(std::uint32_t count) override { return calls_.angle_error(state(), count); }

 private:
  const posctl_add_on_calls& calls_;
};

}  // namespace posctl
