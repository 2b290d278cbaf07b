/* For a cell that is less than one period outside the memory. */
POSCTL_LOCAL int32_t posctl_wrap(int32_t cell) { return cell < 0 ? cell + POSCTL_MEMORY : cell; }

/* Moves on to the next cell of the memory. */
POSCTL_LOCAL void posctl_advance(posctl_state* s, posctl_real error) {
  const int last = s->angle == POSCTL_MEMORY - 1;
  s->angle = last ? 0 : s->angle + 1;
  posctl_watch(s, last, error);
}

/* Takes a sample, and returns whether it is believed. One that is not counts as no error. */
POSCTL_LOCAL int posctl_screen(posctl_state* s, posctl_real speed) {
  const int believed = posctl_confirm(&s->speed, speed, POSCTL_SPEED_SLACK);
  s->events = believed ? POSCTL_EVENT_SAMPLE : POSCTL_EVENT_SAMPLE | POSCTL_EVENT_BAD;
  return believed;
}

/* A step while the start-up loop is in charge. */
POSCTL_LOCAL posctl_real posctl_stand_by(posctl_state* s, posctl_real speed) {
  (void)posctl_screen(s, speed);
  s->angle = s->angle == POSCTL_MEMORY - 1 ? 0 : s->angle + 1;
  return s->output;
}

POSCTL_COLD POSCTL_LOCAL posctl_real posctl_mean(const posctl_real* memory) {
  posctl_real sum = 0;
  for (int32_t i = 0; i < POSCTL_MEMORY; ++i) sum += memory[i];
  return sum / (posctl_real)POSCTL_MEMORY;
}

POSCTL_COLD void posctl_set_compensation(posctl_state* s, int on) {
  if (!on && !(s->mode & POSCTL_MODE_OFF)) s->level = posctl_mean(s->memory);
  posctl_set_mode(s, POSCTL_MODE_OFF, !on);
}

POSCTL_COLD unsigned posctl_status(const posctl_state* s) {
  const posctl_real speed = s->events & POSCTL_EVENT_BAD ? s->reference : s->speed;
  const posctl_real noise = s->reference * (POSCTL_REAL(1e-6) + POSCTL_QUANTUM * s->reference);
  unsigned status =
      posctl_common_status(s, s->reference, speed, (posctl_real)POSCTL_MEMORY * noise * noise);
  if (s->output <= POSCTL_MIN_OUTPUT || s->output >= POSCTL_MAX_OUTPUT) status |= POSCTL_SATURATED;
  if (s->idle >= POSCTL_STALL_TIME) status &= ~(unsigned)POSCTL_BAD_SAMPLE;
  return status;
}
