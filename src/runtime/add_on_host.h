/* The calls of an add-on's C, as posctl sees them: see runtime/hosted.h. */
#pragma once

#include "runtime/hosted.h"

#ifdef __cplusplus
extern "C" {
#endif

typedef struct {
  posctl_hosted common;
  /* The update for a tick of `dt` seconds, then the total with the loop's output. */
  double (*update)(void*, uint32_t count, double reference, double speed, double dt,
                   double loop_output);
  double (*angle_error)(void*, uint32_t count);
} posctl_add_on_calls;

#ifdef __cplusplus
}
#endif
