/* The speed, as well as it is known between samples. */
POSCTL_LOCAL posctl_real posctl_estimate(const posctl_state* s) {
  const posctl_real speed = s->events & POSCTL_EVENT_BAD ? s->shaped : s->speed;
  /* With no edge for this long, the shaft cannot be faster than this. */
  return speed * s->idle > POSCTL_SAMPLE_ANGLE ? POSCTL_SAMPLE_ANGLE / s->idle : speed;
}

/* A PI in time, on a smoothed set point. It hands back once its mean error over two periods is
 * under 1 %: a mean, because the ripple is still there. */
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
  if ((wanted - s->output) * step <= 0) s->start_integral += step;

  s->start_error += periods * (reference - speed);
  s->start_periods += periods;
  if (s->start_periods < 2) return;
  if (posctl_within(100 * s->start_error, s->start_periods * reference) &&
      posctl_within(100 * (reference - s->shaped), reference) && !(s->events & POSCTL_EVENT_BAD) &&
      reference >= POSCTL_REAL(0.9999) * POSCTL_MIN_SPEED) {
    posctl_resume(s, s->output - POSCTL_STEADY * reference);
    posctl_restart_watch(s);
    posctl_set_mode(s, POSCTL_MODE_START, 0);
  }
  s->start_error = 0;
  s->start_periods = 0;
}

POSCTL_COLD posctl_real posctl_timer(posctl_state* s, posctl_real reference, posctl_real seconds) {
  const int sampled = (s->events & POSCTL_EVENT_SAMPLE) != 0;
  if (!(seconds > 0 && seconds < 1000)) return s->output;
  if (!posctl_confirm(&s->asked, reference, 0)) reference = s->reference;
  s->events = (uint8_t)(s->events & ~(unsigned)POSCTL_EVENT_SAMPLE);
  s->idle = sampled ? 0 : s->idle + seconds;
  const int stalled = s->idle >= POSCTL_STALL_TIME;
#if POSCTL_HAS_CAPTURE
  /* The next interval would be short of a wrap of the capture timer. */
  if (s->idle + (stalled ? 2 * seconds : 0) > POSCTL_WRAP_TIME) {
    s->history = 0;
    s->speed = 0;
  }
#endif
  const posctl_real speed = posctl_estimate(s);

  if (!(s->mode & POSCTL_MODE_START)) {
    if (!stalled && reference >= POSCTL_REAL(0.9999) * POSCTL_MIN_SPEED) return s->output;
    const posctl_real load = posctl_suspend(s);
    s->start_integral = stalled ? 0 : load;
    s->shaped = speed;
    posctl_set_mode(s, POSCTL_MODE_START, 1);
  }
  s->reference = reference;
  if (reference > 0) {
    if (stalled || !(s->events & POSCTL_EVENT_BAD)) posctl_start(s, seconds, speed);
  } else {
    s->shaped = speed;
    s->start_integral = 0;
    s->output = posctl_clamp(0, POSCTL_MIN_OUTPUT, POSCTL_MAX_OUTPUT);
  }
  return s->output;
}
