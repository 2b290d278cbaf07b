/* Calls a controller named ctl at random, and fails on an output that is outside its limits. */
#include <float.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "ctl.h"

static uint32_t draw(uint32_t below) {
  static uint64_t seed = 1;
  seed = seed * 6364136223846793005u + 1442695040888963407u;
  return (uint32_t)(seed >> 32) % below;
}

static ctl_real any(void) {
  static const float special[] = {0,     1e-44f, FLT_MIN, 1e-20f,   1e6f,
                                  1e19f, 1e30f,  FLT_MAX, INFINITY, NAN};
  const ctl_real sign = draw(4) ? 1 : -1;
  if (draw(2)) return sign * special[draw(10)];
  return sign * CTL_MIN_SPEED * expf((float)draw(2000) / 100 - 10);
}

/* A signal that keeps to one habit for a while: steady, noisy, growing, shrinking or arbitrary. */
typedef struct {
  ctl_real value;
  uint32_t habit;
} Signal;

static ctl_real next(Signal* signal) {
  if (draw(400) == 0u) {
    signal->habit = draw(6);
    signal->value = draw(3) ? CTL_MIN_SPEED * (1 + (ctl_real)draw(100) / 20) : any();
  }
  if (signal->habit == 1u) signal->value *= 1.1f;
  if (signal->habit == 2u) signal->value *= 0.7f;
  if (signal->habit == 3u) return signal->value * (0.75f + (ctl_real)draw(100) / 200);
  return signal->habit == 4u ? any() : signal->value;
}

static void check(ctl_real output, ctl_real low, ctl_real high) {
  if (output >= low && output <= high) return;
  printf("the output %g is outside %g to %g\n", output, low, high);
  exit(1);
}

static void step(ctl_state* s, ctl_real reference, ctl_real speed) {
#ifdef CTL_TICK_RATE
  static uint32_t count;
  const ctl_real half = (CTL_MAX_OUTPUT - CTL_MIN_OUTPUT) / 2;
  count += draw(50) ? draw(20) : draw(UINT32_MAX);
  check(ctl_update(s, count, reference, speed), -half, half);
  if (draw(50) == 0u) check(ctl_total(s, any()), CTL_MIN_OUTPUT, CTL_MAX_OUTPUT);
  if (draw(500) == 0u) ctl_index(s, draw(UINT32_MAX));
#else
#ifdef CAPTURE
  static uint32_t ticks;
  ticks += draw(4) ? 1000u * (draw(8) ? 1u : draw(5)) : draw(UINT32_MAX);
  check(ctl_capture(s, ticks), -FLT_MAX, FLT_MAX);
#endif
  check(ctl_step(s, reference, speed), CTL_MIN_OUTPUT, CTL_MAX_OUTPUT);
  for (uint32_t left = draw(3000) ? draw(10) == 0u : draw(300); left > 0u; --left) {
    const ctl_real seconds = draw(50) ? CTL_TIMER_PERIOD : any();
    check(ctl_timer(s, reference, seconds), CTL_MIN_OUTPUT, CTL_MAX_OUTPUT);
  }
  if (draw(500) == 0u) ctl_index(s);
  if (draw(500) == 0u) ctl_skip(s, draw(UINT32_MAX));
#endif
}

int main(void) {
  ctl_state* s = malloc(sizeof *s);
  ctl_saved* saved = calloc(1, sizeof *saved);
  Signal reference = {CTL_MIN_SPEED, 0}, speed = {CTL_MIN_SPEED, 0};
  memset(s, 0xff, sizeof *s);
  for (int k = 0; k < 300000; ++k) {
    if (k % 5000 == 0) ctl_init(s, draw(2) ? any() : reference.value);
    ctl_real set_point = next(&reference);
#ifdef CALIBRATION
    if (draw(2000) == 0u) ctl_calibrate(s);
    if (draw(9000) == 0u) ctl_abandon_calibration(s);
    if ((ctl_status(s) & CTL_CALIBRATING) && draw(500)) set_point = ctl_calibration_speed(s);
#endif
    if (draw(3000) == 0u) ctl_clear_fault(s);
    step(s, set_point, speed.habit == 5u && draw(400) ? set_point : next(&speed));
    if (draw(500) == 0u) ctl_set_learning(s, draw(4) != 0u);
    if (draw(500) == 0u) ctl_set_compensation(s, draw(4) != 0u);
    if (draw(3000) == 0u) (void)ctl_restore(s, saved);
    if (draw(300) == 0u && ctl_status(s) >= 2u * CTL_BAD_SET_POINT) return 1;
    if (draw(300) == 0u) {
      ctl_save(s, saved);
      for (int i = 0; i < CTL_MEMORY; ++i) check(saved->memory[i], -FLT_MAX, FLT_MAX);
    }
  }
  free(s);
  free(saved);
  return 0;
}
