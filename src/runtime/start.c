/* The start-up loop hands back once its mean error over this many periods is within this share of
 * the set point: a mean, because the ripple is still there. */
#define POSCTL_HANDOVER_PERIODS POSCTL_REAL(2.0)
#define POSCTL_HANDOVER_ERROR POSCTL_REAL(0.01)
/* s; a longer time between two calls of the timer is taken for a wild value. */
#define POSCTL_LONGEST_TICK POSCTL_REAL(1000.0)

/* Whether this set point is high enough for the step to be in charge. */
POSCTL_LOCAL bool posctl_fast_enough(const posctl_state* s, posctl_real reference) {
  const posctl_real rounded_up = (1 + POSCTL_RANGE_ROUNDING) * reference;
  return rounded_up >= POSCTL_MIN_SPEED ||
         (posctl_in(s, POSCTL_MODE_CALIBRATING) && rounded_up >= POSCTL_SLOWEST_SPEED);
}

/* The speed, as well as it is known between samples. */
POSCTL_LOCAL posctl_real posctl_estimate(const posctl_state* s) {
  const posctl_real speed = posctl_bad_sample(s) ? s->shaped : s->speed;
  const posctl_real widest = (posctl_real)(POSCTL_MISSING_EDGES + 1) * POSCTL_SAMPLE_ANGLE;
  /* With no edge for this long, the shaft cannot be faster than this. */
  return speed * s->idle > widest ? widest / s->idle : speed;
}

/* A PI in time, on a smoothed set point. */
POSCTL_LOCAL void posctl_start(posctl_state* s, posctl_real seconds, posctl_real speed) {
  const posctl_real reference = s->reference;
  const posctl_real periods = seconds * reference / POSCTL_PERIOD;
  /* Slow samples are late samples, so the gains shrink with the speed. */
  const posctl_real samples = reference * (POSCTL_TIMER_PERIOD / POSCTL_SAMPLE_ANGLE);
  const posctl_real scale = samples < 1 ? samples : 1;
  const posctl_real time = scale * seconds;
  s->shaped += posctl_clamp(time / (time + POSCTL_START_LAG), 0, 1) * (reference - s->shaped);

  const posctl_real error = s->shaped - speed;
  const posctl_real step = scale * POSCTL_START_KI * time * error;
  const posctl_real wanted =
      POSCTL_STEADY * s->shaped + scale * POSCTL_START_KP * error + s->start_integral + step;
  s->output = posctl_clamp(wanted, POSCTL_MIN_OUTPUT, POSCTL_MAX_OUTPUT);
  if ((wanted - s->output) * step <= 0) {
    s->start_integral += step;
  }

  s->start_error += periods * (reference - speed);
  s->start_periods += periods;
  if (s->start_periods < POSCTL_HANDOVER_PERIODS) {
    return;
  }
  const posctl_real tolerance = POSCTL_HANDOVER_ERROR * reference;
  if (posctl_within(s->start_error, s->start_periods * tolerance) &&
      posctl_within(reference - s->shaped, tolerance) && !posctl_bad_sample(s) &&
      posctl_fast_enough(s, reference)) {
    posctl_resume(s, s->output - POSCTL_STEADY * reference);
    posctl_restart_period(s);
    posctl_set_mode(s, POSCTL_MODE_START, false);
    s->mean_error = 0;
    posctl_fade_out_from(s, 0);
  }
  s->start_error = 0;
  s->start_periods = 0;
}

POSCTL_COLD posctl_real posctl_timer(posctl_state* s, posctl_real reference, posctl_real seconds) {
  const bool sampled = (s->events & POSCTL_EVENT_SAMPLE) != 0u;
  if (!(posctl_finite(seconds) > 0 && posctl_finite(seconds) < POSCTL_LONGEST_TICK)) {
    return s->output;
  }
  reference = posctl_screen_reference(s, posctl_finite(reference), POSCTL_STOP_SLACK);
  s->events = (uint_least8_t)(s->events & ~(unsigned)POSCTL_EVENT_SAMPLE);
  s->idle = sampled ? 0 : s->idle + seconds;
  const bool stalled = s->idle >= POSCTL_STALL_TIME;
#if POSCTL_HAS_CAPTURE
  /* The next interval would be short of a wrap of the capture timer. */
  if (s->idle + (stalled ? 2 * seconds : 0) > POSCTL_WRAP_TIME) {
    s->history = POSCTL_NO_EDGE;
    s->speed = 0;
  }
#endif
  const posctl_real speed = posctl_estimate(s);

  if (!posctl_in(s, POSCTL_MODE_START)) {
    if (!stalled && posctl_fast_enough(s, reference)) {
      return s->output;
    }
    const posctl_real load = posctl_suspend(s);
    s->start_integral = stalled ? POSCTL_LOAD : load;
    s->shaped = speed;
    posctl_set_mode(s, POSCTL_MODE_START, true);
  }
  s->reference = reference;
#if POSCTL_HAS_CALIBRATION
  posctl_start_calibration(s, seconds);
#endif
  if (reference > 0) {
    if (stalled || !posctl_bad_sample(s)) {
      posctl_start(s, seconds, speed);
    }
  } else {
    s->shaped = speed;
    s->start_integral = POSCTL_LOAD;
    s->output = posctl_clamp(0, POSCTL_MIN_OUTPUT, POSCTL_MAX_OUTPUT);
  }
  return s->output;
}
