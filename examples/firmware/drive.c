/* Calls on one ctl_state must not interrupt each other. The three handlers have one priority, and
 * everything else holds them off. */
#include "drive.h"

#include "board.h"
#include "ctl.h"
#include "startup.h"

static ctl_state state;
static volatile float reference;

/* A calibration chooses the speed for itself. */
static float set_point(void) {
  return ctl_status(&state) & CTL_CALIBRATING ? ctl_calibration_speed(&state) : reference;
}

/* At each edge of the encoder. */
void capture_handler(void) {
  const float speed = ctl_capture(&state, board_captured_ticks());
  board_set_volts(ctl_step(&state, set_point(), speed));
}

/* Once a turn. It ties what was restored to the shaft. */
void index_handler(void) { ctl_index(&state); }

/* Always. It starts the shaft, which makes no edges at rest. */
void timer_handler(void) { board_set_volts(ctl_timer(&state, set_point(), BOARD_TIMER_PERIOD)); }

int drive_init(void) {
  ctl_saved saved;
  board_load(&saved, sizeof saved);
  disable_interrupts();
  reference = 0;
  ctl_init(&state, 0);
  const int restored = ctl_restore(&state, &saved);
  enable_interrupts();
  return restored;
}

void drive_set_speed(float rad_per_s) {
  disable_interrupts();
  ctl_abandon_calibration(&state);
  reference = rad_per_s;
  enable_interrupts();
}

void drive_calibrate(void) {
  disable_interrupts();
  ctl_calibrate(&state);
  enable_interrupts();
}

void drive_set_learning(int on) {
  disable_interrupts();
  ctl_set_learning(&state, on);
  enable_interrupts();
}

void drive_set_compensation(int on) {
  disable_interrupts();
  ctl_set_compensation(&state, on);
  enable_interrupts();
}

unsigned drive_status(void) {
  disable_interrupts();
  const unsigned status = ctl_status(&state);
  enable_interrupts();
  return status;
}

/* A frozen memory does not change, so the copy need not hold the interrupts off. */
void drive_save(void) {
  ctl_saved saved;
  drive_set_learning(0);
  ctl_save(&state, &saved);
  board_store(&saved, sizeof saved);
}
