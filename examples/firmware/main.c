/* Tests the controller. At the first boot it calibrates the sensor, learns the ripple and saves
 * both; at the second it restores them. */
#include "board.h"
#include "ctl_selftest.h"
#include "drive.h"
#include "startup.h"

static const float kSpeed = 104.72f; /* 1000 rpm */

static int check(const char* what, int passed) {
  print(what);
  print(passed ? ": ok\n" : ": FAILED\n");
  return passed;
}

/* Waits for up to 60 s, until of the bits in `mask` just those in `wanted` are set. */
static int wait_for(unsigned mask, unsigned wanted) {
  for (int i = 0; i < 6000; ++i) {
    board_run(0.01f);
    if ((drive_status() & mask) == wanted) return 1;
  }
  return 0;
}

static int start(void) {
  drive_set_speed(kSpeed);
  return check("start from rest", wait_for(CTL_STARTING | CTL_OUT_OF_RANGE | CTL_UNALIGNED, 0));
}

static float measure(const char* what) {
  board_run(0.5f);
  const float ripple = board_run(0.3f);
  print(what);
  print_number((uint32_t)(1000 * ripple + 0.5f));
  print(" mrad/s peak to peak\n");
  return ripple;
}

int main(void) {
  static ctl_state scratch;
  if (!check("self-test", ctl_selftest(&scratch) == 0)) return 1;
  if (!check("timer period", BOARD_TIMER_PERIOD <= CTL_TIMER_PERIOD)) return 1;

  if (!check("empty store refused", !drive_init())) return 1;
  drive_set_speed(kSpeed);
  drive_calibrate();
  wait_for(CTL_CALIBRATING, 0);
  if (!check("calibrated", (drive_status() & (CTL_CALIBRATED | CTL_FAULT)) == CTL_CALIBRATED)) {
    return 1;
  }

  drive_set_compensation(0);
  const float before = measure("ripple, compensation off: ");

  drive_set_compensation(1);
  if (!check("learning", wait_for(CTL_LEARNING, CTL_LEARNING))) return 1;
  if (!check("converged", wait_for(CTL_CONVERGED, CTL_CONVERGED))) return 1;
  const float learned = measure("ripple, learned: ");
  drive_save();

  board_cycle_power();
  if (!check("memory restored", drive_init())) return 1;
  if (!check("calibration restored", (drive_status() & CTL_CALIBRATED) != 0)) return 1;
  drive_set_learning(0); /* to show that the stored memory alone removes the ripple */
  if (!start()) return 1;
  const float restored = measure("ripple, restored and frozen: ");

  return check("ripple cut to a tenth", 10 * learned < before && 10 * restored < before) ? 0 : 1;
}
