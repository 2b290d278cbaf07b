/* The calls of C that is triggered by angle, as posctl sees them: see runtime/hosted.h. */
#pragma once

#include "runtime/hosted.h"

#ifdef __cplusplus
extern "C" {
#endif

typedef struct {
  posctl_hosted common;
  double (*step)(void*, double reference, double speed);
  double (*timer)(void*, double reference, double seconds);
  double (*capture)(void*, uint32_t ticks);
  void (*skip)(void*, uint32_t edges);
  /* Writes the calibrated width of each interval, and returns the pitch; or 0 if none are known. */
  double (*widths)(void*, double* widths);
} posctl_sampled_calls;

#ifdef __cplusplus
}
#endif
