/* From the count to each order's phasor. */

/* The bits of flags. */
enum {
  POSCTL_FLAG_FRESH = 1,       /* no tick has run since posctl_init() */
  POSCTL_FLAG_UNPRIMED = 2,    /* the residual's filters have not seen an input yet */
  POSCTL_FLAG_JUMPED = 4,      /* the corrected angle has just moved without the shaft */
  POSCTL_FLAG_TOLD = 8,        /* posctl_total() was called for the last tick */
  POSCTL_FLAG_LEARNING = 16,   /* the last review found nothing against it */
  POSCTL_FLAG_SUMMING = 32,    /* the residual counts towards the window's sums */
  POSCTL_FLAG_OVERLOAD = 64,   /* the speed is further from the set point than ripple explains */
  POSCTL_FLAG_DISTURBED = 128, /* this window had a transient, so it is not judged */
  POSCTL_FLAG_AT_BOUND = 256,  /* an amplitude was cut back in this window */
  POSCTL_FLAG_MEASURED = 512,  /* the baseline was measured, with the add-on faded out */
  POSCTL_FLAG_HARMFUL = 1024,  /* the last window that was judged was worse than the baseline */
  POSCTL_FLAG_TAUGHT = 2048    /* an order was learning in this window */
};

/* An offset is reckoned in 2^-20 cycles, so that 2000 cycles fit in 32 bits. */
enum { POSCTL_OFFSET_SHIFT = 12 };

/* Whether any of these flags is set. */
POSCTL_LOCAL bool posctl_flagged(const posctl_state* s, unsigned flags) {
  return (s->flags & flags) != 0u;
}

POSCTL_LOCAL void posctl_set_flag(posctl_state* s, unsigned flags, bool set) {
  s->flags = (uint16_t)(set ? s->flags | flags : s->flags & ~flags);
}

/* The switches act at once, so that posctl_save() can rely on them. */
POSCTL_LOCAL bool posctl_may_learn(const posctl_state* s) {
  return posctl_flagged(s, POSCTL_FLAG_LEARNING) &&
         !posctl_in(s, POSCTL_MODE_FROZEN | POSCTL_MODE_OFF | POSCTL_MODE_UNALIGNED);
}

POSCTL_LOCAL posctl_real posctl_least(posctl_real a, posctl_real b) { return a < b ? a : b; }

POSCTL_LOCAL posctl_real posctl_square(posctl_real re, posctl_real im) {
  return POSCTL_MAC(re * re, im, im);
}

/* The counts from the last update to this count, the short way round the counter's wrap. */
POSCTL_LOCAL int32_t posctl_counts_to(const posctl_state* s, uint32_t count) {
#if POSCTL_HAS_MODULUS
  const uint32_t to = POSCTL_WRAP != 0u ? count % POSCTL_WRAP : count;
  const uint32_t from = POSCTL_WRAP != 0u ? s->count % POSCTL_WRAP : s->count;
  const uint32_t ahead = to < from ? to - from + POSCTL_WRAP : to - from;
#else
  const uint32_t ahead = count - s->count;
#endif
  return ahead > POSCTL_HALF_WRAP ? -(int32_t)(POSCTL_WRAP - ahead - 1u) - 1 : (int32_t)ahead;
}

/* The position this many counts on from the last update's. */
POSCTL_LOCAL uint64_t posctl_position(const posctl_state* s, int32_t counts) {
  return (((uint64_t)s->position[1] << 32) | s->position[0]) + (uint64_t)(int64_t)counts;
}

/* If the counts and the orders are whole, the position stays within one period. */
POSCTL_LOCAL void posctl_move(posctl_state* s, int32_t counts) {
  if (POSCTL_USES_WHOLE_PERIOD) {
    const int32_t period = (int32_t)POSCTL_PERIOD_COUNTS;
    s->position[0] = (s->position[0] + (uint32_t)(counts % period + period)) % POSCTL_PERIOD_COUNTS;
  } else {
    const uint64_t position = posctl_position(s, counts);
    s->position[0] = (uint32_t)position;
    s->position[1] = (uint32_t)(position >> 32);
  }
}

/* The phase of order i, in 2^-32 cycles. Its step is the cycles in a count, to 64 bits, so the
 * product wraps as the phase does and is good for years, whether or not counts and orders are
 * whole. */
POSCTL_LOCAL uint32_t posctl_phase(uint64_t position, int32_t i) {
  const uint64_t step = ((uint64_t)POSCTL_READ_BITS(posctl_steps, 2 * i) << 32) |
                        POSCTL_READ_BITS(posctl_steps, 2 * i + 1);
  return (uint32_t)((position * step) >> 32);
}

/* The phase of order i over an angle of at most POSCTL_MAX_OFFSET. */
POSCTL_LOCAL uint32_t posctl_offset(posctl_real radians, int32_t i) {
  return (uint32_t)(int32_t)(radians * POSCTL_READ(posctl_offset_rates, i)) << POSCTL_OFFSET_SHIFT;
}

/* cos + j sin, from the table's nearest entry along the tangent: good to 8e-5. */
POSCTL_LOCAL posctl_complex posctl_phasor(uint32_t phase) {
  const posctl_real half_entry = POSCTL_REAL(0.01227184630308513);   /* pi / 256 */
  const posctl_real phase_unit = POSCTL_REAL(1.4629180792671596e-9); /* 2 pi / 2^32 */
  const posctl_real* entry = &posctl_sines[phase >> 24];
  const posctl_real rest = POSCTL_MAC(-half_entry, (posctl_real)(phase & 0xFFFFFFu), phase_unit);
  const posctl_real sine = POSCTL_READ(entry, 0);
  const posctl_real cosine = POSCTL_READ(entry, 64);
  posctl_complex phasor;
  phasor.re = POSCTL_MAC(cosine, -rest, sine);
  phasor.im = POSCTL_MAC(sine, rest, cosine);
  return phasor;
}

/* The nearest number of counts to this part of a period, which is in 2^-32. */
POSCTL_LOCAL int32_t posctl_counts_in(uint32_t part) {
  return (int32_t)(((uint64_t)part * POSCTL_PERIOD_COUNTS + 0x80000000u) >> 32);
}

/* Moves the position by the least that puts `place` on `mark`. The period's own step follows those
 * of the orders. */
POSCTL_LOCAL void posctl_shift(posctl_state* s, uint64_t place, int32_t mark) {
  const uint32_t ahead = posctl_phase((uint64_t)mark - place, POSCTL_ORDERS);
  const int32_t counts =
      ahead > 0x7FFFFFFFu ? -posctl_counts_in(0u - ahead) : posctl_counts_in(ahead);
  posctl_move(s, counts);
  if (counts != 0) {
    posctl_set_flag(s, POSCTL_FLAG_JUMPED, true);
  }
}

void posctl_index(posctl_state* s, uint32_t count) {
  const uint64_t latched = posctl_position(s, posctl_counts_to(s, count));
  if (s->mark < 0) {
    s->mark = posctl_counts_in(posctl_phase(latched, POSCTL_ORDERS));
  }
  posctl_shift(s, latched, s->mark);
  if (posctl_in(s, POSCTL_MODE_UNALIGNED)) {
    posctl_set_flag(s, POSCTL_FLAG_JUMPED, true);
  }
  posctl_set_mode(s, POSCTL_MODE_UNALIGNED, false);
}
