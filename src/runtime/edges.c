POSCTL_COLD void posctl_init(posctl_state* s, posctl_real speed) {
  posctl_init_common(s, speed);
  s->output = posctl_clamp(POSCTL_STEADY * s->reference, POSCTL_MIN_OUTPUT, POSCTL_MAX_OUTPUT);
  s->idle = s->reference < POSCTL_REAL(0.5) * POSCTL_MIN_SPEED ? POSCTL_STALL_TIME : 0;
  s->start_integral = 0;
  s->start_error = 0;
  s->start_periods = 0;
#if POSCTL_HAS_CAPTURE
  s->capture = 0;
  s->interval = 0;
  s->history = 0;
#endif
  posctl_resume(s, 0);
}

POSCTL_COLD void posctl_skip(posctl_state* s, uint32_t edges) {
  const uint32_t cells = (uint32_t)POSCTL_MEMORY;
  s->angle = (int32_t)(((uint32_t)s->angle + edges % cells) % cells);
  posctl_disturb(s);
}

POSCTL_COLD void posctl_index(posctl_state* s) {
  if (posctl_align(s)) posctl_disturb(s);
}
