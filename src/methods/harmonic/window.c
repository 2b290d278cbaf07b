/* The run is cut into windows of whole periods. Over each, the residual is summed against every
 * order, which gives the torque that was left uncancelled. */

enum { POSCTL_NUDGE_WINDOWS = 8 };

#define POSCTL_SAME_SPEED POSCTL_REAL(0.1) /* a baseline holds within this share of its speed */

/* An amplitude is twice the mean against its phasor, and the taper x^2 (1 - x)^2 has a mean of
 * 1/30. */
#define POSCTL_SUM_SCALE POSCTL_REAL(60.0)

/* Turns one order's sum over the window into the torque that was left. */
POSCTL_LOCAL void posctl_take_sum(posctl_state* s, int32_t i) {
  posctl_order* order = &s->order[i];
  posctl_complex residual;
  residual.re = POSCTL_SUM_SCALE * s->window_share * order->sum.re;
  residual.im = POSCTL_SUM_SCALE * s->window_share * order->sum.im;
  order->sum.re = 0;
  order->sum.im = 0;
  if (posctl_flagged(s, POSCTL_FLAG_DISTURBED)) {
    return;
  }
#if POSCTL_HAS_CALIBRATION
  if (posctl_in_fast_stage(s)) {
    posctl_correct_error(s, i, residual);
    return;
  }
#endif
  const posctl_complex inverse = order->tuning.inverse;
  const posctl_real re = POSCTL_MAC(inverse.re * residual.re, -inverse.im, residual.im);
  const posctl_real im = POSCTL_MAC(inverse.re * residual.im, inverse.im, residual.re);
  const posctl_real change = posctl_square(re - order->left.re, im - order->left.im);
  if (s->seen != 0u) {
    order->scatter += (change / (2 * s->window_share) - order->scatter) / (posctl_real)s->seen;
  }
  order->left.re = re;
  order->left.im = im;
}

/* Adds one order to the window's levels, and revises its doubt. */
POSCTL_LOCAL void posctl_weigh(posctl_state* s, int32_t i) {
  posctl_order* order = &s->order[i];
  if (posctl_flagged(s, POSCTL_FLAG_DISTURBED)) {
    return;
  }
#if POSCTL_HAS_CALIBRATION
  /* What is left may be the sensor's, which says nothing of the shaft. */
  if (posctl_in_fast_stage(s) ||
      (i < POSCTL_SENSOR_ORDERS && !posctl_in(s, POSCTL_MODE_CALIBRATED) && !(order->rate > 0))) {
    return;
  }
#endif
  const posctl_complex left = order->left;
  const posctl_real blur = order->tuning.blur;
  const posctl_real power = order->tuning.power;
  const posctl_real* c = &s->memory[2 * i];
  const posctl_real square = posctl_square(left.re, left.im);
  const posctl_real excess = POSCTL_MAC(square, -2 * blur, 2 * blur);
  s->level.orders = POSCTL_MAC(s->level.orders, power, square);
  s->without = POSCTL_MAC(s->without, power, posctl_square(left.re + c[0], left.im + c[1]));
  if (excess > 0) {
    s->excess = POSCTL_MAC(s->excess, power, excess);
  }

  if (!posctl_may_learn(s)) {
    return;
  }
  if (order->rate > 0) {
    posctl_set_flag(s, POSCTL_FLAG_TAUGHT, true);
  }
  if (order->doubt > blur) {
    /* Learning for n periods leaves exp(-rate n) of the doubt, which is less than this. */
    const posctl_real kept = s->window_share / (s->window_share + order->rate);
    order->doubt = POSCTL_MAC(blur, kept, order->doubt - blur);
  } else if (excess > 0) {
    /* More is left than the sensor can mimic, so the ripple has changed. */
    order->doubt = POSCTL_ABS(left.re) + POSCTL_ABS(left.im);
  } else {
    /* It is as well known as this speed allows. */
  }
}

/* At a whole number of counts in a tick, the shaft can wobble within one count and never be seen. A
 * step of half what the loop's integrator answers a count with makes it ride on the count's edge.
 * The loop chatters there, so this is done once at a speed, and not for long. */
POSCTL_LOCAL void posctl_nudge_if_blind(posctl_state* s) {
  const posctl_real nothing = POSCTL_QUANTUM / 100;
  const bool blind = s->level.all < nothing * nothing && posctl_flagged(s, POSCTL_FLAG_TAUGHT);
  const bool nudging = s->nudged < POSCTL_NUDGE_WINDOWS && (blind || s->nudged != 0u);
  if (nudging) {
    ++s->nudged;
  }
  s->nudge = nudging ? POSCTL_NUDGE : 0;
}

POSCTL_LOCAL void posctl_open_window(posctl_state* s) {
  posctl_real periods = POSCTL_MAC(POSCTL_LEAST_PERIODS, POSCTL_ABS(s->settled),
                                   POSCTL_WINDOW_TIME * POSCTL_PERIODS_PER_RAD);
  if (POSCTL_ABS(s->settled - s->baseline_speed) > POSCTL_SAME_SPEED * POSCTL_ABS(s->settled)) {
    posctl_drop_baseline(s);
  } else if (!posctl_flagged(s, POSCTL_FLAG_DISTURBED) && s->seen < POSCTL_SCATTER_WINDOWS) {
    ++s->seen;
  } else {
    /* It does not count, or enough have. */
  }
#if POSCTL_HAS_CALIBRATION
  if (posctl_in(s, POSCTL_MODE_CALIBRATING)) {
    periods = posctl_in_fast_stage(s) ? POSCTL_FAST_PERIODS : POSCTL_SLOW_PERIODS;
  }
#endif
  s->window_share = 1 / posctl_nearest_whole(periods - POSCTL_REAL(0.5));
  s->progress = 0;
  s->asked_for = 0;
  s->ticks = 0;
  s->squares = 0;
  s->level.orders = 0;
  s->excess = 0;
  s->without = 0;
  s->closing = 0;
  posctl_set_flag(s, POSCTL_FLAG_DISTURBED | POSCTL_FLAG_AT_BOUND | POSCTL_FLAG_TAUGHT, false);
}

/* One step of closing a window: two for each order, and three more. */
POSCTL_LOCAL void posctl_close_window(posctl_state* s) {
  const int32_t step = s->closing - 1;
  ++s->closing;
  if (step < POSCTL_ORDERS) {
    posctl_take_sum(s, step);
  } else if (step < 2 * POSCTL_ORDERS) {
    posctl_weigh(s, step - POSCTL_ORDERS);
  } else if (step == 2 * POSCTL_ORDERS) {
    s->level.all = s->squares / s->ticks;
    s->energy[s->slot] = s->level.all;
    posctl_watch(s, 1, 0);
    posctl_nudge_if_blind(s);
#if POSCTL_HAS_CALIBRATION
    if (posctl_in(s, POSCTL_MODE_CALIBRATING)) {
      posctl_advance_calibration(s);
    }
#endif
  } else if (step == 2 * POSCTL_ORDERS + 1) {
    posctl_conclude(s);
  } else {
    posctl_open_window(s);
  }
}
