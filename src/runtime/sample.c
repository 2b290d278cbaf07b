POSCTL_COLD POSCTL_LOCAL void posctl_angle_jumped(posctl_state* s) {
  posctl_restart_period(s);
  posctl_hold_learning(s);
#if POSCTL_HAS(calibrates)
  posctl_interrupt_calibration(s);
#endif
}

/* All that is done at one sample angle. */
POSCTL_LOCAL posctl_real posctl_sample(posctl_state* s, posctl_real reference,
                                       posctl_real measured) {
  const int32_t cell = s->angle;
#if POSCTL_HAS(corrects_widths)
  const posctl_real speed = posctl_correct(s, measured);
#else
  const posctl_real speed = measured;
#endif
  posctl_screen(s, speed);
#if POSCTL_HAS(can_run_away)
  if (posctl_config_of(s)->can_run_away && !posctl_bad_sample(s) && posctl_runs_away(s, speed)) {
    posctl_trip(s);
  }
#endif
  if (posctl_in(s, POSCTL_MODE_START)) {
    posctl_advance(s);
    return s->output;
  }
  s->output = posctl_control(s, cell, reference, speed);
  posctl_advance(s);
  posctl_review(s);
#if POSCTL_HAS(calibrates)
  if (posctl_in(s, POSCTL_MODE_CALIBRATING)) {
    posctl_calibration_step(s, cell, measured);
  }
#endif
  return s->output;
}
