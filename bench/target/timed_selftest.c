/* Runs the self-test of a controller named ctl on an AVR or a Cortex-M0, and prints its result and
 * the longest step in it: cycles on the AVR, instructions on the Cortex-M0. */
#include "ctl.h"
#include "stopwatch.h"

static uint32_t longest;

static ctl_real noted(ctl_real output) {
  const uint32_t taken = elapsed();
  if (taken > longest) longest = taken;
  return output;
}

/* An add-on's step is its update and its total together. */
#define ctl_step(...) (start_clock(), noted(ctl_step(__VA_ARGS__)))
#define ctl_update(...) (start_clock(), ctl_update(__VA_ARGS__))
#define ctl_total(...) noted(ctl_total(__VA_ARGS__))
#include "ctl_selftest.c"  // NOLINT(bugprone-suspicious-include)

static ctl_state state;

int main(void) {
  board_print("failed", (uint32_t)ctl_selftest(&state));
  board_print("step", longest);
  stop();
  return 0;
}
