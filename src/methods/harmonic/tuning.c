/* Each order's gains at the present speed. */

enum {
  POSCTL_COLUMNS = 7,        /* of an order in a row of the schedule; the bandwidth comes last */
  POSCTL_SCATTER_WINDOWS = 4 /* over which the scatter is averaged */
};

/* Until two windows have shown the scatter, its root is taken to be this many times the blur. A
 * calibration has no time for such caution. */
#define POSCTL_FIRST_SCATTER POSCTL_REAL(4.0)
/* The highest rate for each order of distance from a tone that is as large as the ripple. The share
 * rate / (2 pi distance) of a tone is copied, so this copies an eighth: the shaft's answer to a
 * tone pulls the tone closer. */
#define POSCTL_TONE_RATE POSCTL_REAL(0.785)
#define POSCTL_MAX_TONES POSCTL_REAL(64.0)
/* Beyond this a float has no fraction. */
#define POSCTL_ALL_WHOLE POSCTL_REAL(8388608.0)

/* This share of the way from a number in the schedule to the same one of the next node. */
POSCTL_LOCAL posctl_real posctl_between(const posctl_real* row, int32_t column, posctl_real share) {
  const posctl_real low = POSCTL_READ(row, column);
  return POSCTL_MAC(low, share,
                    POSCTL_READ(row, column + POSCTL_COLUMNS * POSCTL_ORDERS + 1) - low);
}

/* Finds the speed in the schedule, and sets the filters' bandwidth. The node follows the speed by
 * one at a call. */
POSCTL_LOCAL void posctl_find_node(posctl_state* s) {
  const int32_t width = POSCTL_COLUMNS * POSCTL_ORDERS + 1;
  const posctl_real speed = POSCTL_ABS(s->mean_speed);
  if (speed < POSCTL_READ(posctl_speeds, s->node)) {
    --s->node;
  }
  if ((s->node < POSCTL_NODES - 2) && speed > POSCTL_READ(posctl_speeds, s->node + 1)) {
    ++s->node;
  }
  const posctl_real low = POSCTL_READ(posctl_speeds, s->node);
  s->past_node =
      posctl_clamp((speed - low) / (POSCTL_READ(posctl_speeds, s->node + 1) - low), 0, 1);
  s->bandwidth = posctl_between(&posctl_rows[width * s->node], width - 1, s->past_node);
  s->stage_lag = 1 / s->bandwidth - POSCTL_TICK;
}

/* Sets an order's tuning from the schedule. Going backwards, the complex gains are their
 * conjugates. */
POSCTL_LOCAL void posctl_look_up(posctl_state* s, int32_t i) {
  const int32_t width = POSCTL_COLUMNS * POSCTL_ORDERS + 1;
  const posctl_real* own = &posctl_rows[width * s->node + POSCTL_COLUMNS * i];
  const posctl_real share = s->past_node;
  posctl_tuning* tuning = &s->order[i].tuning;
  tuning->play.re = posctl_between(own, 0, share);
  tuning->play.im = posctl_between(own, 1, share) * s->direction;
  tuning->inverse.re = posctl_between(own, 2, share);
  tuning->inverse.im = posctl_between(own, 3, share) * s->direction;
  tuning->rate = posctl_between(own, 4, share);
  tuning->blur = posctl_between(own, 5, share);
  tuning->power = posctl_between(own, 6, share);
}

/* The rate at which an order may learn now; `square` is that of its amplitude. */
POSCTL_LOCAL posctl_real posctl_allowed_rate(const posctl_state* s, int32_t i, posctl_real square) {
  const posctl_order* order = &s->order[i];
  /* What was learned is kept where the sensor is more than twice as blurred as that is doubtful. */
  if (order->tuning.blur > 2 * order->doubt) {
    return 0;
  }
#if POSCTL_HAS_CALIBRATION
  if (posctl_in_fast_stage(s)) {
    return 0;
  }
  if (i < POSCTL_SENSOR_ORDERS && !posctl_in(s, POSCTL_MODE_CALIBRATED | POSCTL_MODE_CALIBRATING)) {
    const posctl_real speed = POSCTL_ABS(s->settled);
    if (speed < POSCTL_READ(posctl_safe_speeds, 2 * i) ||
        speed > POSCTL_READ(posctl_safe_speeds, 2 * i + 1)) {
      return 0;
    }
  }
#endif
  /* The schedule's rule for the noise that was declared, again for the noise that has been seen. */
  const posctl_real rate = posctl_least(order->tuning.rate, order->safe_rate);
  const posctl_real guess =
      posctl_in(s, POSCTL_MODE_CALIBRATING) ? 0 : POSCTL_FIRST_SCATTER * order->tuning.blur;
  const posctl_real scatter = s->seen < 2u ? guess * guess : order->scatter;
  const posctl_real ripple = POSCTL_READ(posctl_ripples, i);
  const posctl_real most = POSCTL_NOISE_SHARE * POSCTL_MAC(square, ripple, ripple);
  return rate * scatter > most ? most / scatter : rate;
}

/* Sets an order's gain, and brings its amplitude back within POSCTL_MAX_TORQUE. */
POSCTL_LOCAL void posctl_set_gain(posctl_state* s, int32_t i) {
  posctl_order* order = &s->order[i];
  posctl_real* c = &s->memory[2 * i];
  const posctl_real most = POSCTL_MAX_TORQUE * POSCTL_MAX_TORQUE;
  const posctl_real square = posctl_square(c[0], c[1]);
  order->rate = posctl_allowed_rate(s, i, square);
  order->gain.re = 2 * order->rate * order->tuning.inverse.re;
  order->gain.im = 2 * order->rate * order->tuning.inverse.im;
  if (square > most) {
    /* At most sqrt(most / square), and equal to it at the bound. */
    const posctl_real keep = 2 * most / (most + square);
    c[0] *= keep;
    c[1] *= keep;
    posctl_set_flag(s, POSCTL_FLAG_AT_BOUND, true);
  }
}

/* x is not negative. The result is at most POSCTL_ALL_WHOLE. */
POSCTL_LOCAL posctl_real posctl_nearest_whole(posctl_real x) {
  return (posctl_real)(int32_t)(posctl_least(x, POSCTL_ALL_WHOLE) + POSCTL_REAL(0.5));
}

/* The count's rounding is a sawtooth in the angle, and the tick aliases its harmonics into tones.
 * The m-th tone mimics a torque of blur / m. This looks at one of those that are over half of the
 * ripple, and slows the order by how near to it the tone is. */
POSCTL_LOCAL void posctl_scan_tone(posctl_state* s, int32_t i) {
  posctl_order* order = &s->order[i];
  const posctl_real size = order->tuning.blur / (POSCTL_READ(posctl_ripples, i) * order->tone);
  const posctl_real counts = POSCTL_ABS(s->reference) * (POSCTL_TICK / POSCTL_COUNT_ANGLE);
  if (2 * size < 1 || order->tone > POSCTL_MAX_TONES ||
      POSCTL_ABS(s->reference) < POSCTL_LEAST_SPEED) {
    order->safe_rate = order->scan_rate;
    order->scan_rate = 1;
    order->tone = 1;
    return;
  }
  /* With less than a count in a tick, only the harmonics next to the tick's own alias this low. */
  const posctl_real harmonic =
      counts < 1 ? posctl_nearest_whole(order->tone / counts) : order->tone;
  const posctl_real cycles = counts * harmonic; /* in a tick */
  const posctl_real alias = POSCTL_ABS(cycles - posctl_nearest_whole(cycles)) / counts;
  const posctl_real distance =
      POSCTL_MAC(-POSCTL_READ(posctl_orders, i), alias, POSCTL_EXACT_PERIOD_COUNTS);
  const posctl_real rate = POSCTL_TONE_RATE * POSCTL_ABS(distance) / size;
  order->scan_rate = posctl_least(order->scan_rate, rate < POSCTL_LEAST_RATE ? 0 : rate);
  order->tone += 1;
}
