/* A program written for the second release, with the controller in calibrated.json. It is never
 * changed: every later release has to build it, and to restore what it saved then
 * (calibrated.saved, in hexadecimal).
 *
 *   calibrated save     calibrates a gimbal motor and its encoder, and prints the bytes
 *   calibrated restore  reads them, and prints the RMS ripple without the add-on and with it
 * frozen; then the add-on and the sensor's error at 16 counts, at rest */
#include <math.h>
#include <stdio.h>
#include <string.h>

#include "ctl.h"

#define TURN 6.283185307179586
#define COUNTS 4096
#define ALL_STATUS (CTL_FAULT | CTL_CALIBRATING | CTL_CALIBRATED | CTL_BAD_SET_POINT)

static ctl_state state;
static ctl_saved saved;
static double angle, speed, current, last_reading, filtered, integral;

static void tick(double set_point, int adds_on) {
  const double error = 0.012 * sin(angle + 1) + 0.006 * sin(2 * angle + 4);
  const double whole = floor((angle + error) * COUNTS / TURN);
  const uint32_t count = (uint32_t)(whole - COUNTS * floor(whole / COUNTS));
  const double reading = whole * TURN / COUNTS - (adds_on ? ctl_angle_error(&state, count) : 0);
  filtered += 0.2 * (remainder(reading - last_reading, TURN) * CTL_TICK_RATE - filtered);
  last_reading = reading;
  integral += 9 * (set_point - filtered) / CTL_TICK_RATE;
  double input = 0.22 * (set_point - filtered) + integral;
  if (adds_on) {
    ctl_update_timed(&state, count, (ctl_real)set_point, (ctl_real)filtered, 1 / CTL_TICK_RATE);
    input = ctl_total(&state, (ctl_real)input);
  }
  for (int i = 0; i < 20; ++i) {
    const double h = 0.05 / CTL_TICK_RATE;
    const double ripple =
        0.08 * sin(angle + 2) + 0.18 * sin(14 * angle + 4) + 0.3 * sin(84 * angle + 1);
    current += h * (input - current) / 5e-4;
    speed += h * (160 * (current + ripple) - 30 * speed);
    angle += h * speed;
  }
}

static double ripple_at(double set_point, int adds_on) {
  double squares = 0;
  for (int k = -2000; k < 4000; ++k) {
    tick(set_point, adds_on);
    if (k >= 0) squares += pow(speed - set_point, 2);
  }
  return sqrt(squares / 4000);
}

int main(int argc, char** argv) {
  unsigned char* bytes = (unsigned char*)&saved;
  if (argc != 2 || ALL_STATUS != 1920 || CTL_SENSOR_ORDERS != 4 || CTL_ORDERS != 6) return 2;
  if (CTL_MEMORY != 12 || CTL_SLOW_SPEED >= CTL_FAST_SPEED || CTL_CALIBRATION_TIME > 90) return 2;
  ctl_init(&state, 0);
  if (strcmp(argv[1], "save") == 0) {
    ctl_calibrate(&state);
    ctl_abandon_calibration(&state);
    ctl_clear_fault(&state);
    ctl_calibrate(&state);
    while (ctl_status(&state) & CTL_CALIBRATING) tick(ctl_calibration_speed(&state), 1);
    if ((ctl_status(&state) & ALL_STATUS) != CTL_CALIBRATED) return 5;
    ctl_set_learning(&state, 0);
    ctl_save(&state, &saved);
    for (size_t i = 0; i < sizeof saved; ++i) printf("%02x%s", bytes[i], i % 32 == 31 ? "\n" : "");
    return puts("") < 0;
  }
  memset(bytes, 0xff, sizeof saved); /* as erased flash reads */
  for (size_t i = 0; i < sizeof saved && scanf("%2hhx", &bytes[i]) == 1; ++i) continue;
  if (!ctl_restore(&state, &saved)) return 3;
  if (!(ctl_status(&state) & CTL_CALIBRATED)) return 4;
  ctl_set_learning(&state, 0);
  const double frozen = ripple_at(5, 1);
  printf("%g %g\n", ripple_at(5, 0), frozen);
  for (uint32_t count = 100; count < COUNTS; count += 250) {
    ctl_real added = 0;
    ctl_init(&state, 0);
    ctl_restore(&state, &saved);
    ctl_set_learning(&state, 0);
    for (int k = 0; k < 500; ++k) added = ctl_update(&state, count, 0, 0);
    printf("%.5f %.6f\n", added, ctl_angle_error(&state, count));
  }
  return 0;
}
