/* The start-up loop hands back once its mean error over this many periods is within this share of
 * the set point: a mean, because the ripple is still there. */
#define POSCTL_HANDOVER_PERIODS POSCTL_REAL(2.0)
#define POSCTL_HANDOVER_ERROR POSCTL_REAL(0.01)
/* s; a longer time between two calls of the timer is taken for a wild value. */
#define POSCTL_LONGEST_TICK POSCTL_REAL(1000.0)

/* Whether this set point is high enough for the step to be in charge. */
POSCTL_LOCAL bool posctl_fast_enough(const posctl_state* s, posctl_real reference) {
  const posctl_config* cfg = posctl_config_of(s);
  const posctl_real rounded_up = (1 + POSCTL_RANGE_ROUNDING) * reference;
  return rounded_up >= cfg->min_speed ||
         (posctl_in(s, POSCTL_MODE_CALIBRATING) && rounded_up >= cfg->slowest_speed);
}

/* The speed, as well as it is known between samples. */
POSCTL_LOCAL posctl_real posctl_speed_now(const posctl_state* s) {
  const posctl_config* cfg = posctl_config_of(s);
  const posctl_real speed = posctl_bad_sample(s) ? s->shaped : s->speed;
  const posctl_real widest = (posctl_real)(cfg->missing_edges + 1) * cfg->sample_angle;
  /* With no edge for this long, the shaft cannot be faster than this. */
  return speed * s->idle > widest ? widest / s->idle : speed;
}

/* A PI in time, on a smoothed set point. */
POSCTL_LOCAL void posctl_start(posctl_state* s, posctl_real seconds, posctl_real speed) {
  const posctl_config* cfg = posctl_config_of(s);
  const posctl_real reference = s->reference;
  const posctl_real periods = seconds * reference / cfg->period;
  /* Slow samples are late samples, so the gains shrink with the speed. */
  const posctl_real samples = reference * (cfg->timer_period / cfg->sample_angle);
  const posctl_real scale = samples < 1 ? samples : 1;
  const posctl_real time = scale * seconds;
  s->shaped += posctl_clamp(time / (time + cfg->start_lag), 0, 1) * (reference - s->shaped);

  const posctl_real error = s->shaped - speed;
  const posctl_real step = scale * cfg->start_ki * time * error;
  const posctl_real wanted =
      cfg->steady * s->shaped + scale * cfg->start_kp * error + s->start_integral + step;
  s->output = posctl_clamp(wanted, cfg->min_output, cfg->max_output);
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
    posctl_resume(s, s->output - cfg->steady * reference);
    posctl_restart_period(s);
    posctl_set_mode(s, POSCTL_MODE_START, false);
    s->mean_error = 0;
    posctl_fade_out_from(s, 0);
  }
  s->start_error = 0;
  s->start_periods = 0;
}

POSCTL_COLD posctl_real posctl_timer(posctl_state* s, posctl_real reference, posctl_real seconds) {
  const posctl_config* cfg = posctl_config_of(s);
  const bool sampled = (s->events & POSCTL_EVENT_SAMPLE) != 0u;
  if (!(posctl_finite(seconds) > 0 && posctl_finite(seconds) < POSCTL_LONGEST_TICK)) {
    return s->output;
  }
  reference = posctl_screen_reference(s, posctl_finite(reference), cfg->stop_slack);
  s->events = (uint_least8_t)(s->events & ~(unsigned)POSCTL_EVENT_SAMPLE);
  s->idle = sampled ? 0 : s->idle + seconds;
  const bool stalled = s->idle >= cfg->stall_time;
#if POSCTL_HAS(captures)
  /* The next interval would be short of a wrap of the capture timer. */
  if (s->idle + (stalled ? 2 * seconds : 0) > cfg->wrap_time) {
    s->history = POSCTL_NO_EDGE;
    s->speed = 0;
  }
#endif
  const posctl_real speed = posctl_speed_now(s);

  if (!posctl_in(s, POSCTL_MODE_START)) {
    if (!stalled && posctl_fast_enough(s, reference)) {
      return s->output;
    }
    const posctl_real load = posctl_suspend(s);
    s->start_integral = stalled ? cfg->load : load;
    s->shaped = speed;
    posctl_set_mode(s, POSCTL_MODE_START, true);
  }
  s->reference = reference;
#if POSCTL_HAS(calibrates)
  posctl_start_calibration(s, seconds);
#endif
  if (reference > 0 && !posctl_in(s, POSCTL_MODE_TRIPPED)) {
    if (stalled || !posctl_bad_sample(s)) {
      posctl_start(s, seconds, speed);
    }
  } else {
    s->shaped = speed;
    s->start_integral = cfg->load;
    s->output = posctl_clamp(0, cfg->min_output, cfg->max_output);
  }
  return s->output;
}
