/* A gimbal motor that is driven by voltage, with cogging, friction that sticks, and a 12-bit sensor
 * that is up to 0.5 degrees off and has half a count of noise. gimbal.py has its plant file. */
#ifndef GIMBAL_H
#define GIMBAL_H

#include <math.h>
#include <stdint.h>

#define GIMBAL_START 2.5
#define GIMBAL_TURN 6.283185307179586
#ifndef GIMBAL_COUNTS
#define GIMBAL_COUNTS 4096
#endif
#ifndef GIMBAL_ERROR_FACTOR
#define GIMBAL_ERROR_FACTOR 1
#endif

static struct {
  double time, angle, speed, effort;
  double seconds, sum, squares; /* of the speed, since gimbal_ripple() */
  double travel;                /* from the start to either end stop */
} gimbal = {0, GIMBAL_START, 0, 0, 0, 0, 0, INFINITY};

/* From -1 to 1. */
static inline double gimbal_random(void) {
  static uint64_t seed = 1;
  seed = seed * 6364136223846793005u + 1442695040888963407u;
  return (double)(seed >> 11) / 4503599627370496.0 - 1;
}

static inline double gimbal_error(double angle) {
  return GIMBAL_ERROR_FACTOR * (0.0065 * sin(angle + 1) + 0.003 * sin(2 * angle + 4));
}

/* In volts. */
static inline double gimbal_cogging(double angle) {
  return 0.1 * sin(angle + 0.4) + 0.15 * sin(12 * angle + 1) + 0.2 * sin(14 * angle + 3) +
         0.3 * sin(84 * angle + 5);
}

static inline int32_t gimbal_count(void) {
  const double noise = 0.5 * (gimbal_random() + gimbal_random() + gimbal_random());
  const double turns = (gimbal.angle + gimbal_error(gimbal.angle)) / GIMBAL_TURN;
  return (int32_t)floor(turns * GIMBAL_COUNTS + noise) & (GIMBAL_COUNTS - 1);
}

static inline void gimbal_run(double volts, double seconds) {
  const double gain = 180, damping = 36, lag = 4e-4, friction = 0.15;
  const int steps = (int)ceil(seconds / 1e-4);
  const double dt = seconds / steps;
  for (int i = 0; i < steps; ++i) {
    const double angle = gimbal.angle + gimbal.speed * dt / 2;
    const double effort = volts + (gimbal.effort - volts) * exp(-dt / lag);
    const double torque = (gimbal.effort + effort) / 2 + gimbal_cogging(angle);
    const double unbraked = gimbal.speed + dt * (gain * torque - damping * gimbal.speed);
    const double speed = copysign(fmax(fabs(unbraked) - dt * gain * friction, 0), unbraked);
    gimbal.angle += dt * (gimbal.speed + speed) / 2;
    gimbal.speed = speed;
    if (fabs(gimbal.angle - GIMBAL_START) > gimbal.travel) {
      gimbal.angle = GIMBAL_START + copysign(gimbal.travel, gimbal.angle - GIMBAL_START);
      gimbal.speed = 0;
    }
    gimbal.effort = effort;
    gimbal.seconds += dt;
    gimbal.sum += dt * speed;
    gimbal.squares += dt * speed * speed;
  }
  gimbal.time += seconds;
}

/* The true speed's RMS about its mean since the last call, noise and all. */
static inline double gimbal_ripple(double* mean) {
  *mean = gimbal.sum / gimbal.seconds;
  const double ripple = sqrt(fmax(gimbal.squares / gimbal.seconds - *mean * *mean, 0));
  gimbal.seconds = gimbal.sum = gimbal.squares = 0;
  return ripple;
}

#endif
