/* A PI loop round gimbal.h. Built with TABLE, it prints the ripple at the speed of its argument
 * without the tables and with them. Otherwise it prints a log. */
#include <stdio.h>
#include <stdlib.h>

#include "gimbal.h"

#define TICK 1e-3
#define DEAD_TIME 3e-4

static int32_t count;

/* Returns the input. `error` is the sensor's, as far as it is known. */
static double tick(double set_point, double added, double error) {
  static double last_angle, speed, integral, input;
  const double angle = count * GIMBAL_TURN / GIMBAL_COUNTS - error;
  const double turned = gimbal.time > 0 ? remainder(angle - last_angle, GIMBAL_TURN) : 0;
  last_angle = angle;
  speed += (turned / TICK - speed) * TICK / (0.005 + TICK);
  integral += 10 * (set_point - speed) * TICK;
  gimbal_run(input, DEAD_TIME);
  input = 0.2 * (set_point - speed) + integral + added;
  gimbal_run(input, TICK - DEAD_TIME);
  count = gimbal_count();
  return input;
}

#ifdef TABLE
#include "ctl_table.h"

#ifndef CTL_TABLE_ERROR_UNIT
#define CTL_TABLE_ERROR_UNIT 0
#define ctl_table_error(count) 0
#endif

static double run(double speed, double seconds, int on) {
  double mean;
  for (const double end = gimbal.time + seconds; gimbal.time < end;) {
    tick(speed, on * ctl_table_input(count) * CTL_TABLE_INPUT_UNIT,
         on * ctl_table_error(count) * CTL_TABLE_ERROR_UNIT);
  }
  return gimbal_ripple(&mean);
}

int main(int argc, char** argv) {
  const double speed = atof(argv[argc - 1]);
  count = gimbal_count();
  for (int on = 0; on <= 1; ++on) {
    run(speed, 1, on);
    printf("%g\n", run(speed, fmax(GIMBAL_TURN / fabs(speed), 2), on));
  }
  return 0;
}
#else
int main(void) {
  const double speeds[] = {0, 2.5, 8, 25, -8, -2.5};
  double excitation = 0;
  count = gimbal_count();
  puts("time [s],count,input");
  for (int stage = 1; stage < 6; ++stage) {
    const double from = speeds[stage - 1], to = speeds[stage];
    for (int k = 0; k * TICK < 0.5 + fmax(3 * GIMBAL_TURN / fabs(to), 2); ++k) {
      if (k % 20 == 0) excitation = copysign(0.5, gimbal_random());
      printf("%.3f,%d,", gimbal.time, (int)count);
      printf("%.4f\n", tick(from + (to - from) * fmin(k * TICK / 0.5, 1), excitation, 0));
    }
  }
  return 0;
}
#endif
