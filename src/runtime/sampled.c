/* For a cell that is less than one period before the memory's start. */
POSCTL_LOCAL int32_t posctl_wrap(int32_t cell) { return cell < 0 ? cell + POSCTL_MEMORY : cell; }

POSCTL_LOCAL void posctl_advance(posctl_state* s) {
  s->angle = s->angle == POSCTL_MEMORY - 1 ? 0 : s->angle + 1;
}

/* Takes a sample, and returns whether it is believed. */
POSCTL_LOCAL int posctl_screen(posctl_state* s, posctl_real speed) {
  const int believed = posctl_confirm(&s->speed, speed, POSCTL_SPEED_SLACK);
  s->events = believed ? POSCTL_EVENT_SAMPLE : POSCTL_EVENT_SAMPLE | POSCTL_EVENT_BAD;
  return believed;
}

/* Takes a sample, and returns its error. One that is not believed counts as no error. */
POSCTL_LOCAL posctl_real posctl_take_error(posctl_state* s, posctl_real expected,
                                           posctl_real speed) {
  if (!posctl_screen(s, speed)) return 0;
  const posctl_real error = expected - speed;
  s->error_sum += error;
  s->error_energy = POSCTL_MAC(s->error_energy, error, error);
  return error;
}

/* Tells the guard of a value that was played from a memory that is learning. */
POSCTL_LOCAL void posctl_note_played(posctl_state* s, posctl_real played) {
  const posctl_real swing = played - s->level;
  s->memory_sum += swing;
  s->memory_energy = POSCTL_MAC(s->memory_energy, swing, swing);
}

/* What is played in place of this value of the memory: less of its ripple at each sample, and after
 * a period only its mean. */
POSCTL_LOCAL posctl_real posctl_fade_out(posctl_state* s, posctl_real stored) {
  s->fade -= 1 / (posctl_real)POSCTL_MEMORY;
  if (s->fade > 0) return POSCTL_MAC(s->level, s->fade, stored - s->level);
  return s->level;
}

/* Enters a mode in which the memory is not played, without a bump. */
POSCTL_LOCAL void posctl_back_off(posctl_state* s, unsigned mode) {
  if (!posctl_in(s, POSCTL_MODES_NOT_PLAYING)) s->fade = 1;
  posctl_set_mode(s, mode, 1);
}

/* The sums over this period no longer mean anything. */
POSCTL_COLD POSCTL_LOCAL void posctl_restart_period(posctl_state* s) {
  posctl_restart_watch(s);
  s->error_sum = 0;
  s->error_energy = 0;
  s->memory_sum = 0;
  s->memory_energy = 0;
}

POSCTL_COLD POSCTL_LOCAL posctl_real posctl_mean(const posctl_real* memory) {
  posctl_real sum = 0;
  for (int32_t i = 0; i < POSCTL_MEMORY; ++i) sum += memory[i];
  return sum / (posctl_real)POSCTL_MEMORY;
}

/* How far rounding can put a measured speed out, in rad/s: a millionth, and a tick of the timer. */
POSCTL_LOCAL posctl_real posctl_resolution(posctl_real speed) {
  return speed * (POSCTL_REAL(1e-6) + POSCTL_QUANTUM * speed);
}
