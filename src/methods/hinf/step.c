/* Returns `sum` plus the output of a filter with n taps, in transposed form. */
POSCTL_LOCAL posctl_real posctl_fir(posctl_real sum, const posctl_real* taps, posctl_real* state,
                                    int32_t n, posctl_real x) {
  posctl_real y;
  if (n > 1) {
    y = sum + POSCTL_MAC(state[0], POSCTL_READ(taps, 0), x);
    POSCTL_UNROLL
    for (int32_t i = 1; i < n - 1; ++i) {
      state[i - 1] = POSCTL_MAC(state[i], POSCTL_READ(taps, i), x);
    }
    state[n - 2] = POSCTL_READ(taps, n - 1) * x;
  } else {
    y = POSCTL_MAC(sum, POSCTL_READ(taps, 0), x);
  }
  return y;
}

/* A chain of sections (1 - z1 d)(1 - z2 d) / ((1 - p1 d)(1 - p2 d)), d being the delay. It works on
 * differences, which keeps roots near 1 accurate.
 *
 * Row:   (1 - z1)(1 - z2), z1 z2, (1 - p1)(1 - p2), p1 p2.
 * State: the last input, its change, the last output, its change. */
POSCTL_LOCAL posctl_real posctl_chain(const posctl_config* cfg, const posctl_real* rows,
                                      posctl_real* state, int32_t n, posctl_real x) {
  for (int32_t i = 0; i < n; ++i) {
    const posctl_real* row = &rows[4 * i];
    posctl_real* z = &state[4 * i];
    const posctl_real change = x - z[0];
    posctl_real y = POSCTL_MAC(change, POSCTL_READ(row, 0), z[0]);
    z[0] = x;
    if (cfg->uses_pairs) {
      y -= POSCTL_READ(row, 1) * z[1];
      z[1] = change;
    }
    if (cfg->uses_poles) {
      z[3] = y - POSCTL_READ(row, 2) * z[2] + POSCTL_READ(row, 3) * z[3];
      z[2] += z[3];
      y = z[2];
    }
    x = y;
  }
  return x;
}

/* Puts a chain at rest with this input. */
POSCTL_LOCAL void posctl_rest(const posctl_real* rows, posctl_real* state, int32_t n,
                              posctl_real x) {
  for (int32_t i = 0; i < 4 * n; i += 4) {
    state[i] = x;
    x = x * POSCTL_READ(rows, i) / POSCTL_READ(rows, i + 2);
    state[i + 1] = 0;
    state[i + 2] = x;
    state[i + 3] = 0;
  }
}

/* Without its memory the law does not hold the speed, so in these modes the trim does. */
enum {
  POSCTL_MODES_TRIMMED =
      POSCTL_MODE_CALIBRATING | POSCTL_MODE_UNTRUSTED | POSCTL_MODE_TRIAL | POSCTL_MODE_FAULT
};

POSCTL_LOCAL posctl_real posctl_harmless_ripple(const posctl_state* s) {
  const posctl_config* cfg = posctl_config_of(s);
  return cfg->harmless_ripple;
}

POSCTL_LOCAL posctl_real posctl_plausible_rms(const posctl_state* s) {
  const posctl_config* cfg = posctl_config_of(s);
  return cfg->plausible_rms;
}

/* Puts every filter at rest at the set point, with the bias and the memory's mean supplying `load`.
 */
POSCTL_LOCAL void posctl_resume(posctl_state* s, posctl_real load) {
  const posctl_config* cfg = posctl_config_of(s);
  s->bias = cfg->load;
  s->level = load - s->bias;
  s->shaped = s->reference;
  posctl_rest(cfg->feedforward, s->feedforward, cfg->feedforward_sections, s->reference);
#if POSCTL_HAS(has_lag)
  posctl_clear(s->lag, cfg->lag_taps);
#endif
#if POSCTL_HAS(has_model)
  posctl_clear(s->model, cfg->model_taps);
#endif
#if POSCTL_HAS(has_inverse)
  posctl_rest(cfg->inverse, s->inverse, cfg->inverse_sections, s->reference - s->speed);
#endif
#if POSCTL_HAS(has_head)
  posctl_clear(s->head, cfg->head_taps);
#endif
  posctl_clear(s->tail, cfg->tail_taps);
#if POSCTL_HAS(has_modes)
  s->oldest = 0;
  posctl_clear(s->modes, 7 * cfg->modes);
  posctl_clear(s->window, cfg->window);
#endif
#if POSCTL_HAS(has_recursion)
  s->echo = 0;
  for (int32_t i = cfg->recursion_taps - 1; i >= 0; --i) {
    s->recursion[i] = s->echo;
    s->echo += POSCTL_READ(cfg->recursion, i) * s->level;
  }
  s->level += s->echo;
#endif
  const posctl_real shift = s->level - posctl_mean(cfg, s->memory);
  for (int32_t i = 0; i < cfg->memory; ++i) {
    s->memory[i] += shift;
  }
}

/* Returns the load that was being carried. A memory that was learning has just learned the stop,
 * and is dropped: the ripple is learned again within two periods. */
POSCTL_LOCAL posctl_real posctl_suspend(posctl_state* s) {
  const posctl_config* cfg = posctl_config_of(s);
  const bool has_run = s->slot != 0u || s->error_energy > 0 || s->energy[1] >= 0;
  posctl_real load =
      s->bias + (posctl_in(s, POSCTL_MODES_NOT_PLAYING) ? s->level : posctl_mean(cfg, s->memory));
#if POSCTL_HAS(has_recursion)
  load -= s->echo;
#endif
  if (has_run && !posctl_in(s, POSCTL_MODES_NOT_LEARNING)) {
    posctl_clear(s->memory, cfg->memory);
  }
  return load;
}

/* A jump of the angle is just one more error to the linear law. */
POSCTL_LOCAL void posctl_hold_learning(posctl_state* s) { (void)s; }

/* This memory is about to replace the present one. */
POSCTL_LOCAL void posctl_before_restore(posctl_state* s, const posctl_real* memory) {
  const posctl_config* cfg = posctl_config_of(s);
  s->level = posctl_mean(cfg, memory);
}

/* u = C1 r - C2 speed, arranged as feedforward, plus C2 on the error from the promised response. */
POSCTL_LOCAL posctl_real posctl_control(posctl_state* s, int32_t cell, posctl_real reference,
                                        posctl_real speed) {
  const posctl_config* cfg = posctl_config_of(s);
  posctl_real expected = s->feedforward[0]; /* the last shaped set point */
  const posctl_real before = s->reference;
  (void)posctl_take_reference(s, reference);
#if POSCTL_HAS(has_model)
  expected = posctl_fir(expected, cfg->model, s->model, cfg->model_taps, before - s->reference);
#endif
  posctl_real x = posctl_take_error(s, expected, speed);
  posctl_real forward = s->reference;
#if POSCTL_HAS(has_lag)
  forward = posctl_fir(forward, cfg->lag, s->lag, cfg->lag_taps, before - s->reference);
#endif
  (void)before; /* not every controller has filters for it */
  forward = posctl_chain(cfg, cfg->feedforward, s->feedforward, cfg->feedforward_sections, forward);

#if POSCTL_HAS(has_head)
  /* The head goes on as the feedback, if that is stable and the input need not be steady. */
  const unsigned blind =
      cfg->head_alone ? (unsigned)POSCTL_MODE_CALIBRATING : (unsigned)POSCTL_MODES_TRIMMED;
  if (cfg->head_taps > 0 && posctl_in(s, blind)) {
    x = 0;
  }
#endif
#if POSCTL_HAS(has_inverse)
  x = posctl_chain(cfg, cfg->inverse, s->inverse, cfg->inverse_sections, x);
#endif
  const bool learning = !posctl_in(s, POSCTL_MODES_NOT_LEARNING);
  if (learning) {
    posctl_real* later = &s->memory[posctl_wrap(cfg, cell + cfg->tail_delay - cfg->memory)];
    *later = posctl_fir(*later, cfg->tail, s->tail, cfg->tail_taps, x);
  } else {
    (void)posctl_fir(0, cfg->tail, s->tail, cfg->tail_taps, x); /* to be ready when it resumes */
  }
  posctl_real held = s->memory[cell];
  if (!learning && posctl_in(s, POSCTL_MODES_NOT_PLAYING | POSCTL_MODE_UNTRUSTED)) {
    held = posctl_fade(s, held);
  }
#if POSCTL_HAS(has_modes)
  const posctl_real slid = posctl_slide(s, x);
  if (learning) {
    held += slid;
  }
#endif
#if POSCTL_HAS(has_head)
  held = posctl_fir(held, cfg->head, s->head, cfg->head_taps, x);
#endif

  /* The memory keeps what the actuator could do, not what was asked of it, so it cannot wind up. */
  posctl_real wanted = held;
#if POSCTL_HAS(has_recursion)
  wanted -= s->echo;
#endif
  wanted += POSCTL_MAC(s->bias, cfg->feedforward_gain, forward);
  const posctl_real output = posctl_clamp(wanted, cfg->min_output, cfg->max_output);
  held += output - wanted;
#if POSCTL_HAS(has_recursion)
  s->echo = posctl_fir(0, cfg->recursion, s->recursion, cfg->recursion_taps, held - s->echo);
#endif
  if (learning) {
    s->memory[cell] = held;
    posctl_note_played(s, held);
  }
  return output;
}
