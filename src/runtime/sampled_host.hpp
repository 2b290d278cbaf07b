// What the hosts of the controllers that are triggered by angle share. Such a class derives from
// HostBase<Real>, and has in its body runtime/sampled_host_body.hpp, then its own constants, its
// posctl_state and its C.
#pragma once

#include "runtime/host_base.hpp"
#include "runtime/sampled_data.hpp"

#define POSCTL_HAS_CAPTURE 1
#define POSCTL_HAS_GAP 1
#define POSCTL_HAS_WIDTHS 1
#define POSCTL_HAS_CALIBRATION 1
#define POSCTL_HAS_MEASURED_WIDTHS 1
#define POSCTL_HAS_MEASURED_RIPPLE 1

namespace posctl {

/// The members of the state that such a controller may lack.
template <class Real>
struct SampledParts {
  using posctl_real = Real;
#include "runtime/calibration_state.h"
  posctl_calibration calibration;
  int32_t first_width;
  uint32_t capture;
  uint32_t interval;
  uint32_t history;
  Real *widths, *scratch;
};

}  // namespace posctl
