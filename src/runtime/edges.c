POSCTL_COLD void posctl_init(posctl_state* s, posctl_real speed) {
  posctl_init_common(s, speed);
  const posctl_real load = s->reference > 0 ? POSCTL_LOAD : 0;
  s->output =
      posctl_clamp(POSCTL_STEADY * s->reference + load, POSCTL_MIN_OUTPUT, POSCTL_MAX_OUTPUT);
  s->idle = s->reference < (1 - POSCTL_RANGE_RIPPLE) * POSCTL_MIN_SPEED ? POSCTL_STALL_TIME : 0;
  posctl_fade_out_from(s, 0);
  s->mean_error = 0;
  s->error_change = 0;
  s->trim = 0;
  s->start_integral = 0;
  s->start_error = 0;
  s->start_periods = 0;
  posctl_restart_guard(s, !POSCTL_USES_PRELOAD);
#if POSCTL_HAS_CAPTURE
  s->capture = 0;
  s->interval = 0;
  s->history = 0;
#endif
#if POSCTL_HAS_GAP
  posctl_set_mode(s, POSCTL_MODE_NO_GAP, POSCTL_MISSING_EDGES > 0);
#endif
#if POSCTL_HAS_MEASURED_WIDTHS
  posctl_load(s->widths, posctl_measured_widths, POSCTL_MEASURED_WIDTHS);
  posctl_set_mode(s, POSCTL_MODE_CALIBRATED, POSCTL_MEASURED_WIDTHS > 0);
#endif
#if POSCTL_HAS_WIDTHS
  s->first_width = 0;
  (void)posctl_widths_known(s);
#endif
#if POSCTL_HAS_MEASURED_RIPPLE
  posctl_load(s->memory, posctl_measured_ripple, POSCTL_MEASURED_CELLS);
#endif
  /* What was measured counts from the index, unless the gap says where the zero is. */
  if (POSCTL_USES_PRELOAD && POSCTL_GAP_SPACING != POSCTL_MEMORY) {
    s->mark = 0;
  }
  posctl_resume(s, POSCTL_LOAD);
}

posctl_real posctl_step(posctl_state* s, posctl_real reference, posctl_real speed) {
  const posctl_real asked = posctl_finite(reference);
  posctl_real measured = posctl_finite(speed);
#if POSCTL_HAS_GAP
  if (POSCTL_MISSING_EDGES > 0) {
    measured = posctl_cross_gap(s, asked, measured);
  }
#endif
  return posctl_sample(s, asked, measured);
}

POSCTL_COLD void posctl_skip(posctl_state* s, uint32_t edges) {
  const uint32_t cells = (uint32_t)POSCTL_MEMORY;
  s->angle = (int32_t)(((uint32_t)s->angle + edges % cells) % cells);
  posctl_slip(s);
}

POSCTL_COLD void posctl_index(posctl_state* s) {
  if (!posctl_in(s, POSCTL_MODE_NO_GAP) && posctl_align(s)) {
    posctl_slip(s);
  }
}

POSCTL_COLD void posctl_set_compensation(posctl_state* s, int on) {
  if (on == 0 && !posctl_in(s, POSCTL_MODE_OFF)) {
    s->level = posctl_mean(s->memory);
    s->memory_sum = 0;
    posctl_fade_out_from(s, 0);
  }
  posctl_set_mode(s, POSCTL_MODE_OFF, on == 0);
}

POSCTL_COLD unsigned posctl_status(const posctl_state* s) {
  const posctl_real speed = posctl_bad_sample(s) ? s->reference : s->speed;
  const posctl_real noise = posctl_resolution(s->reference);
  unsigned status =
      posctl_common_status(s, s->reference, speed, (posctl_real)POSCTL_MEMORY * noise * noise);
  if ((status & POSCTL_CONVERGED) != 0u && posctl_in_doubt(s)) {
    status ^= POSCTL_CONVERGED;
    if (!posctl_in(s, POSCTL_MODE_FROZEN)) {
      status |= POSCTL_LEARNING;
    }
  }
  if (s->output <= POSCTL_MIN_OUTPUT || s->output >= POSCTL_MAX_OUTPUT) {
    status |= POSCTL_SATURATED;
  }
  if (s->idle >= POSCTL_STALL_TIME) {
    status &= ~(unsigned)POSCTL_BAD_SAMPLE;
  }
  return status;
}
