/* A program written for the first release. It is never changed: every later release has to build
 * it, and to restore what it saved then (METHOD.saved, in hexadecimal).
 *
 *   firmware save     learns the ripple, and prints the bytes
 *   firmware restore  reads them, and prints the RMS ripple with the memory off, then frozen
 *
 * Define HINF, SCHEDULED or HARMONIC. The motor is that of the controller file of that name. */
#include <math.h>
#include <stdio.h>
#include <string.h>

#include "ctl.h"

#define TURN 6.283185307179586
#define ALL_STATUS                                                                    \
  (CTL_LEARNING | CTL_CONVERGED | CTL_OUT_OF_RANGE | CTL_SATURATED | CTL_BAD_SAMPLE | \
   CTL_STARTING | CTL_UNALIGNED)

static ctl_state state;
static ctl_saved saved;
static double time_s, angle, speed, inner, input;

#if defined(HINF)
#define SET_POINT 104.71975511965977
#define HOLDING SET_POINT
#define MACROS                                                                       \
  (CTL_LAG_TAPS + CTL_MODEL_TAPS + CTL_FEEDFORWARD_SECTIONS + CTL_INVERSE_SECTIONS + \
   CTL_HEAD_TAPS + CTL_TAIL_TAPS + CTL_RECURSION_TAPS + CTL_MODES + CTL_WINDOW)
#define INNER (55 * SET_POINT)
static void move(double h) {
  const double u = input + 0.01 * sin(angle);
  const double rise = inner - 45 * speed - 10 * u;
  inner += h * 500 * (u - speed);
  speed += h * rise;
}
#elif defined(SCHEDULED)
#define SET_POINT 104.71975511965977
#define HOLDING (0.039 * SET_POINT)
#define MACROS (CTL_TAPS + CTL_FILTER_ORDER)
#define INNER 0.017
static void move(double h) {
  const double torque =
      0.0065 * sin(angle) + 0.0032 * sin(2 * angle + 1) + 0.002 * sin(13 * angle + 2);
  inner += h * (input - 1.2 * inner - 0.0388 * speed) / 0.00034;
  speed += h * (0.0389 * inner - 6.33e-6 * speed + torque) / 6.81e-6;
}
#else
#define SET_POINT 20.94395102393195
#define HOLDING (SET_POINT / 30.6296)
#define MACROS CTL_ORDERS
#define INNER HOLDING
static void move(double h) {
  const double ripple = 0.862 * sin(7 * angle - 0.3) + 0.263 * sin(12 * angle + 2.65) +
                        0.349 * sin(14 * angle + 3.2) + 0.56 * sin(28 * angle + 0.52) +
                        0.29 * sin(36 * angle + 3.53) + 0.118 * sin(84 * angle + 1.51);
  inner += h * (input + ripple - inner) / 1e-3;
  speed += h * (306.296 * inner - 10 * speed);
}
#endif

#ifdef HARMONIC
static double filtered, integral, last_count;

static void control(void) {
  const double count = floor(angle * 8192 / TURN);
  if (time_s > 0)
    filtered += 0.1175 * ((count - last_count) * TURN / 8192 * CTL_TICK_RATE - filtered);
  last_count = count;
  integral += 6 * (SET_POINT - filtered) / CTL_TICK_RATE;
  if (time_s == 0) ctl_index(&state, 0);
  ctl_update(&state, (uint32_t)count, (ctl_real)SET_POINT, (ctl_real)filtered);
  input = ctl_total(&state, (ctl_real)(0.3 * (SET_POINT - filtered) + integral));
}

static double until_sample(long k) { return k / CTL_TICK_RATE - time_s; }
#else
static void control(void) {
  ctl_real measured = (ctl_real)speed;
  if (time_s == 0) ctl_skip(&state, 0), ctl_index(&state);
#ifdef SCHEDULED
  measured = ctl_capture(&state, (uint32_t)fmod(time_s * 72e6, 4294967296.0));
#endif
  ctl_step(&state, (ctl_real)SET_POINT, measured);
  input = ctl_timer(&state, (ctl_real)SET_POINT, CTL_TIMER_PERIOD / 8);
}

static double until_sample(long k) { return (k * TURN / CTL_MEMORY - angle) / speed; }
#endif

/* Returns the RMS of the speed about its mean over the last two turns. */
static double run(int turns) {
  double sum = 0, squares = 0, span = 0;
  time_s = angle = 0, speed = SET_POINT, inner = INNER, input = HOLDING;
#ifdef HARMONIC
  filtered = SET_POINT, integral = HOLDING;
#endif
  for (long k = 0; angle < turns * TURN && time_s < 100;) {
    const double left = until_sample(k);
    if (left < 1e-12) {
      control(), ++k;
      continue;
    }
    const double h = fmin(left, 4e-6);
    angle += h * speed, time_s += h;
    move(h);
    if (angle < (turns - 2) * TURN) continue;
    sum += h * (speed - SET_POINT), squares += h * pow(speed - SET_POINT, 2), span += h;
  }
  return sqrt(squares / span - pow(sum / span, 2));
}

int main(int argc, char** argv) {
  unsigned char* bytes = (unsigned char*)&saved;
  if (argc != 2 || ALL_STATUS != 127 || MACROS < 1 || CTL_MIN_OUTPUT >= CTL_MAX_OUTPUT) return 2;
  if (CTL_MIN_SPEED > SET_POINT || CTL_MAX_SPEED < SET_POINT) return 2;
  ctl_init(&state, (ctl_real)SET_POINT);
  if (strcmp(argv[1], "save") == 0) {
    run(60);
    ctl_set_learning(&state, 0);
    ctl_save(&state, &saved);
    for (size_t i = 0; i < sizeof saved; ++i) printf("%02x%s", bytes[i], i % 32 == 31 ? "\n" : "");
    return puts("") < 0;
  }
  memset(bytes, 0xff, sizeof saved); /* as erased flash reads */
  for (size_t i = 0; i < sizeof saved && scanf("%2hhx", &bytes[i]) == 1; ++i) continue;
  for (int on = 0; on <= 1; ++on) {
    ctl_init(&state, (ctl_real)SET_POINT);
    if (!ctl_restore(&state, &saved)) return 3;
    ctl_set_learning(&state, 0);
    ctl_set_compensation(&state, on);
    printf("%g\n", run(24));
    if (ctl_status(&state) & CTL_UNALIGNED) return 4;
  }
  return 0;
}
