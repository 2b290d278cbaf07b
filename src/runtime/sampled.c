/* For a cell that is less than one period before the memory's start. */
POSCTL_LOCAL int32_t posctl_wrap(const posctl_config* cfg, int32_t cell) {
  return cell < 0 ? cell + cfg->memory : cell;
}

POSCTL_LOCAL void posctl_advance(posctl_state* s) {
  const posctl_config* cfg = posctl_config_of(s);
  s->angle = s->angle == cfg->memory - 1 ? 0 : s->angle + 1;
}

/* The first pulse records where the index is; later ones put the angle back there. Returns whether
 * that moved it. */
POSCTL_LOCAL bool posctl_align(posctl_state* s) {
  const bool moved = s->mark >= 0 && s->mark != s->angle;
  if (moved) {
    s->angle = s->mark;
  }
  s->mark = s->angle;
  posctl_set_mode(s, POSCTL_MODE_UNALIGNED, false);
  return moved;
}

/* Follows the set point as far as it is believed, and returns its change. */
POSCTL_LOCAL posctl_real posctl_take_reference(posctl_state* s, posctl_real reference) {
  const posctl_config* cfg = posctl_config_of(s);
  const posctl_real before = s->reference;
  s->reference = posctl_screen_reference(s, reference, cfg->reference_slack);
  return s->reference - before;
}

/* Takes a sample, and notes whether it is believed. */
POSCTL_LOCAL void posctl_screen(posctl_state* s, posctl_real speed) {
  const posctl_config* cfg = posctl_config_of(s);
  const bool believed = posctl_plausible_jump(cfg, &s->speed, speed, cfg->speed_slack);
  s->events = believed ? POSCTL_EVENT_SAMPLE : POSCTL_EVENT_SAMPLE | POSCTL_EVENT_BAD;
}

/* Returns the sample's error, and adds it to this period's. One that is not believed counts as no
 * error. */
POSCTL_LOCAL posctl_real posctl_take_error(posctl_state* s, posctl_real expected,
                                           posctl_real speed) {
  if (posctl_bad_sample(s)) {
    return 0;
  }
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

/* What is played in place of this value of the memory: its mean, and a share of its ripple that
 * takes a period to fade out or in. */
POSCTL_LOCAL posctl_real posctl_fade(posctl_state* s, posctl_real stored) {
  const posctl_real share = s->fade + s->fade_step;
  s->fade = share > 0 ? share : 0;
  return POSCTL_MAC(s->level, s->fade, stored - s->level);
}

POSCTL_LOCAL void posctl_fade_out_from(posctl_state* s, posctl_real share) {
  const posctl_config* cfg = posctl_config_of(s);
  s->fade = share;
  s->fade_step = -1 / (posctl_real)cfg->memory;
}

/* Enters a mode in which the memory is not played, without a bump. */
POSCTL_LOCAL void posctl_back_off(posctl_state* s, unsigned mode) {
  posctl_fade_out_from(s, posctl_in(s, POSCTL_MODES_NOT_PLAYING) ? s->fade : 1);
  posctl_set_mode(s, mode, true);
}

/* The sums over this period no longer mean anything. */
POSCTL_COLD POSCTL_LOCAL void posctl_restart_period(posctl_state* s) {
  posctl_clear_energies(s);
  s->error_sum = 0;
  s->error_energy = 0;
  s->memory_sum = 0;
  s->memory_energy = 0;
}

POSCTL_COLD POSCTL_LOCAL posctl_real posctl_mean(const posctl_config* cfg,
                                                 const posctl_real* memory) {
  posctl_real sum = 0;
  for (int32_t i = 0; i < cfg->memory; ++i) {
    sum += memory[i];
  }
  return sum / (posctl_real)cfg->memory;
}

/* How far rounding can put a measured speed out, in rad/s: a millionth, and a tick of the timer. */
POSCTL_LOCAL posctl_real posctl_resolution(const posctl_config* cfg, posctl_real speed) {
  return speed * (POSCTL_REAL(1e-6) + cfg->quantum * speed);
}
