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
POSCTL_LOCAL posctl_real posctl_chain(const posctl_real* rows, posctl_real* state, int32_t n,
                                      posctl_real x) {
  for (int32_t i = 0; i < n; ++i) {
    const posctl_real* row = &rows[4 * i];
    posctl_real* z = &state[4 * i];
    const posctl_real change = x - z[0];
    posctl_real y = POSCTL_MAC(change, POSCTL_READ(row, 0), z[0]);
    z[0] = x;
    if (POSCTL_USES_PAIRS) {
      y -= POSCTL_READ(row, 1) * z[1];
      z[1] = change;
    }
    if (POSCTL_USES_POLES) {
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
  (void)s;
  return POSCTL_HARMLESS_RIPPLE;
}

POSCTL_LOCAL posctl_real posctl_plausible_rms(const posctl_state* s) {
  (void)s;
  return POSCTL_PLAUSIBLE_RMS;
}

/* Puts every filter at rest at the set point, with the bias and the memory's mean supplying `load`.
 */
POSCTL_LOCAL void posctl_resume(posctl_state* s, posctl_real load) {
  s->bias = POSCTL_LOAD;
  s->level = load - s->bias;
  s->shaped = s->reference;
  posctl_rest(posctl_feedforward, s->feedforward, POSCTL_FEEDFORWARD_SECTIONS, s->reference);
#if POSCTL_HAS_LAG
  posctl_clear(s->lag, POSCTL_LAG_TAPS);
#endif
#if POSCTL_HAS_MODEL
  posctl_clear(s->model, POSCTL_MODEL_TAPS);
#endif
#if POSCTL_HAS_INVERSE
  posctl_rest(posctl_inverse, s->inverse, POSCTL_INVERSE_SECTIONS, s->reference - s->speed);
#endif
#if POSCTL_HAS_HEAD
  posctl_clear(s->head, POSCTL_HEAD_TAPS);
#endif
  posctl_clear(s->tail, POSCTL_TAIL_TAPS);
#if POSCTL_HAS_MODES
  s->oldest = 0;
  posctl_clear(s->modes, 7 * POSCTL_MODES);
  posctl_clear(s->window, POSCTL_WINDOW);
#endif
#if POSCTL_HAS_RECURSION
  s->echo = 0;
  for (int32_t i = POSCTL_RECURSION_TAPS - 1; i >= 0; --i) {
    s->recursion[i] = s->echo;
    s->echo += POSCTL_READ(posctl_recursion, i) * s->level;
  }
  s->level += s->echo;
#endif
  const posctl_real shift = s->level - posctl_mean(s->memory);
  for (int32_t i = 0; i < POSCTL_MEMORY; ++i) {
    s->memory[i] += shift;
  }
}

/* Returns the load that was being carried. A memory that was learning has just learned the stop,
 * and is dropped: the ripple is learned again within two periods. */
POSCTL_LOCAL posctl_real posctl_suspend(posctl_state* s) {
  const bool has_run = s->slot != 0u || s->error_energy > 0 || s->energy[1] >= 0;
  posctl_real load =
      s->bias + (posctl_in(s, POSCTL_MODES_NOT_PLAYING) ? s->level : posctl_mean(s->memory));
#if POSCTL_HAS_RECURSION
  load -= s->echo;
#endif
  if (has_run && !posctl_in(s, POSCTL_MODES_NOT_LEARNING)) {
    posctl_clear(s->memory, POSCTL_MEMORY);
  }
  return load;
}

/* A jump of the angle is just one more error to the linear law. */
POSCTL_LOCAL void posctl_disturb(posctl_state* s) { (void)s; }

/* This memory is about to replace the present one. */
POSCTL_LOCAL void posctl_expect(posctl_state* s, const posctl_real* memory) {
  s->level = posctl_mean(memory);
}

/* u = C1 r - C2 speed, arranged as feedforward, plus C2 on the error from the promised response. */
POSCTL_LOCAL posctl_real posctl_control(posctl_state* s, int32_t cell, posctl_real reference,
                                        posctl_real speed) {
  posctl_real expected = s->feedforward[0]; /* the last shaped set point */
  const posctl_real before = s->reference;
  (void)posctl_take_reference(s, reference);
#if POSCTL_HAS_MODEL
  expected = posctl_fir(expected, posctl_model, s->model, POSCTL_MODEL_TAPS, before - s->reference);
#endif
  posctl_real x = posctl_take_error(s, expected, speed);
  posctl_real forward = s->reference;
#if POSCTL_HAS_LAG
  forward = posctl_fir(forward, posctl_lag, s->lag, POSCTL_LAG_TAPS, before - s->reference);
#endif
  (void)before; /* not every controller has filters for it */
  forward = posctl_chain(posctl_feedforward, s->feedforward, POSCTL_FEEDFORWARD_SECTIONS, forward);

#if POSCTL_HAS_HEAD
  /* The head goes on as the feedback, if that is stable and the input need not be steady. */
  const unsigned blind =
      POSCTL_USES_HEAD_ALONE ? (unsigned)POSCTL_MODE_CALIBRATING : (unsigned)POSCTL_MODES_TRIMMED;
  if (POSCTL_HEAD_TAPS > 0 && posctl_in(s, blind)) {
    x = 0;
  }
#endif
#if POSCTL_HAS_INVERSE
  x = posctl_chain(posctl_inverse, s->inverse, POSCTL_INVERSE_SECTIONS, x);
#endif
  const bool learning = !posctl_in(s, POSCTL_MODES_NOT_LEARNING);
  if (learning) {
    posctl_real* later = &s->memory[posctl_wrap(cell + POSCTL_TAIL_DELAY - POSCTL_MEMORY)];
    *later = posctl_fir(*later, posctl_tail, s->tail, POSCTL_TAIL_TAPS, x);
  } else {
    (void)posctl_fir(0, posctl_tail, s->tail, POSCTL_TAIL_TAPS,
                     x); /* to be ready when it resumes */
  }
  posctl_real held = s->memory[cell];
  if (!learning && posctl_in(s, POSCTL_MODES_NOT_PLAYING | POSCTL_MODE_UNTRUSTED)) {
    held = posctl_fade(s, held);
  }
#if POSCTL_HAS_MODES
  const posctl_real slid = posctl_slide(s, x);
  if (learning) {
    held += slid;
  }
#endif
#if POSCTL_HAS_HEAD
  held = posctl_fir(held, posctl_head, s->head, POSCTL_HEAD_TAPS, x);
#endif

  /* The memory keeps what the actuator could do, not what was asked of it, so it cannot wind up. */
  posctl_real wanted = held;
#if POSCTL_HAS_RECURSION
  wanted -= s->echo;
#endif
  wanted += POSCTL_MAC(s->bias, POSCTL_FEEDFORWARD_GAIN, forward);
  const posctl_real output = posctl_clamp(wanted, POSCTL_MIN_OUTPUT, POSCTL_MAX_OUTPUT);
  held += output - wanted;
#if POSCTL_HAS_RECURSION
  s->echo = posctl_fir(0, posctl_recursion, s->recursion, POSCTL_RECURSION_TAPS, held - s->echo);
#endif
  if (learning) {
    s->memory[cell] = held;
    posctl_note_played(s, held);
  }
  return output;
}
