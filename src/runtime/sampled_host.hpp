// The C of a controller that is triggered by angle, running inside posctl.
#pragma once

#include "runtime/hosted.hpp"
#include "runtime/sampled_host.h"
#include "tuning/calibration_plan.hpp"

namespace posctl {

class SampledHost final : public HostedRuntime {
 public:
  SampledHost(const posctl_sampled_calls& calls, const RuntimeData& data)
      : HostedRuntime(calls.common, data), calls_(calls), edges_(data.memory_cells()) {}

  double step(double reference, double speed) override {
    return calls_.step(state(), reference, speed);
  }
  double timer(double reference, double seconds) override {
    return calls_.timer(state(), reference, seconds);
  }
  double capture(std::uint32_t ticks) override { return calls_.capture(state(), ticks); }
  void skip(std::uint32_t edges) override { calls_.skip(state(), edges); }

  /// With a mean of zero, for a shift of all the edges cannot be measured.
  double edge_offset(int edge) override {
    Vector widths(edges_);
    const double pitch = calls_.widths(state(), widths.data());
    return pitch == 0 ? 0 : offsets_of_widths(widths, pitch).at(edge);
  }

 private:
  const posctl_sampled_calls& calls_;
  int edges_;
};

}  // namespace posctl
