/* Follows the counter the short way round its wrap. The angle is a whole number of counts, so it
 * never drifts. Returns the distance in counts. */
POSCTL_LOCAL uint32_t posctl_track(posctl_state* s, uint32_t count) {
  uint32_t angle = (uint32_t)s->angle;
  if (POSCTL_USES_MODULUS) {
    count %= POSCTL_WRAP > 0u ? POSCTL_WRAP : 1u;
  }
  uint32_t moved = count - s->count;
  if (POSCTL_USES_MODULUS) {
    if (count < s->count) moved += POSCTL_WRAP;
  }
  s->count = count;
  if (moved > POSCTL_HALF_WRAP) {
    moved = POSCTL_WRAP - moved;
    angle += POSCTL_WHOLE_PERIODS - moved;
  } else {
    angle += moved;
  }
  s->angle = (int32_t)(angle % (uint32_t)POSCTL_ANGLES);
  return moved;
}

/* Returns the angle as a fraction of the period, in 32 bits. Between counts it moves on by
 * `advance`, and it never leaves the present count. Played at the count itself, the waveform would
 * mix the rounding down to where the PI answers it, and that can make an order run away. */
POSCTL_LOCAL uint32_t posctl_interpolate(posctl_state* s, uint32_t advance) {
  const uint32_t angle = (uint32_t)s->angle;
  const uint32_t edge =
      angle * POSCTL_TURN_HIGH + (uint32_t)(((uint64_t)angle * POSCTL_TURN_LOW) >> 32);
  int32_t past = (int32_t)(s->turn + advance - edge);
  past = past < 0 ? 0 : past;
  past = past > POSCTL_COUNT_WIDTH ? POSCTL_COUNT_WIDTH : past;
  return s->turn = edge + (uint32_t)past;
}

/* Takes the measured speed if it has moved by no more than 6 times its usual change. Each one that
 * is refused widens that by a sixth, so a real jump is soon believed. Returns the events. */
POSCTL_LOCAL uint8_t posctl_follow(posctl_state* s, posctl_real speed) {
  const posctl_real most = POSCTL_MAC(POSCTL_QUANTUM, POSCTL_REAL(0.1875), s->jitter);
  const posctl_real size = POSCTL_ABS(speed - s->speed);
  if (!(POSCTL_ABS(speed) <= POSCTL_SPEED_LIMIT)) return POSCTL_EVENT_BAD;
  if (size > most) {
    s->jitter = POSCTL_MAC(most, POSCTL_REAL(0.96875), s->jitter);
    return POSCTL_EVENT_BAD;
  }
  s->jitter = POSCTL_MAC(size, POSCTL_REAL(0.96875), s->jitter);
  s->speed = speed;
  return 0;
}

/* Returns the schedule's node below this speed, and sets `share` to the way from there to the next.
 * The node follows the speed by one a tick at most. */
POSCTL_LOCAL int32_t posctl_locate(posctl_state* s, posctl_real size, posctl_real* share) {
  const int32_t node = s->node;
  const posctl_real* low = &posctl_speeds[node];
  *share = 1;
  if (size < low[0]) return s->node = node - 1;
  if (size < low[1]) {
    *share = (size - low[0]) / (low[1] - low[0]);
  } else if (node < POSCTL_NODES - 2) {
    *share = 0;
    return s->node = node + 1;
  }
  return node;
}

/* This memory is about to replace the present one, and the PI has a transient to ride out. */
POSCTL_LOCAL void posctl_expect(posctl_state* s, const posctl_real* memory) {
  (void)memory;
  s->settled = 0;
}

void posctl_set_compensation(posctl_state* s, int on) { posctl_set_mode(s, POSCTL_MODE_OFF, !on); }

POSCTL_COLD void posctl_init(posctl_state* s, posctl_real speed) {
  posctl_init_common(s, speed);
  s->settled = s->reference;
  s->drift = 0;
  s->jitter = POSCTL_REAL(0.32) * POSCTL_ABS(s->speed);
  s->count = 0;
  s->turn = 0;
  s->remaining = (uint32_t)POSCTL_ANGLES;
  s->node = 0;
  while (s->node < POSCTL_NODES - 2 && POSCTL_ABS(s->speed) >= posctl_speeds[s->node + 1]) {
    ++s->node;
  }
}

posctl_real posctl_update(posctl_state* s, uint32_t count, posctl_real reference,
                          posctl_real speed) {
  const uint32_t moved = posctl_track(s, count);
  const posctl_real change = posctl_take_reference(s, reference);
  /* The orders learn from the error's change, so a steady error teaches them nothing. */
  posctl_real lesson = change - (speed - s->speed);
  uint8_t events = posctl_follow(s, speed);
  const posctl_real error = s->reference - s->speed;
  s->drift = POSCTL_MAC(s->drift, POSCTL_HOLD_RATE, error - s->drift);
  const posctl_real gap = s->reference - s->settled;
  s->settled = POSCTL_MAC(s->settled, POSCTL_HOLD_RATE, gap);

  /* The schedule follows the smoothed speed. */
  const posctl_real pace = s->reference - s->drift;
  const posctl_real size = POSCTL_ABS(pace);
  posctl_real share;
  const posctl_real* row = &posctl_rows[3 * POSCTL_ORDERS * posctl_locate(s, size, &share)];

  /* While the output is cut off the amplitudes shrink, so they cannot wind up. In an overload, and
   * after a change of set point, they are held. */
  posctl_real keep = 1;
  posctl_real unrest = POSCTL_ABS(gap) + POSCTL_ABS(change);
  if (s->events & POSCTL_EVENT_CLIPPED) {
    unrest = POSCTL_MAC(unrest, POSCTL_REAL(0.2), POSCTL_ABS(s->drift));
    keep = POSCTL_HALVING_SPEED / (POSCTL_HALVING_SPEED + size);
  } else {
    const int next_period = moved >= s->remaining;
    s->remaining = next_period ? (uint32_t)POSCTL_ANGLES : s->remaining - moved;
    posctl_watch(s, next_period, error);
  }
  if ((s->mode | events) != 0u || 50 * unrest > size) {
    if (s->mode > POSCTL_MODE_FROZEN) {
      s->events = events;
      return s->output = 0;
    }
    lesson = 0;
    keep = 1;
  }
  const posctl_real turned = pace < 0 ? -lesson : lesson;

  /* The angle a dead time ahead. */
  const uint32_t advance = (uint32_t)(int32_t)(POSCTL_ADVANCE * pace);
  const uint32_t turn = posctl_interpolate(s, advance << 8) + advance * POSCTL_LEAD;
  posctl_real* c = s->memory;
  posctl_real sum = 0;
  for (int32_t i = 0; i < POSCTL_ORDERS; ++i, row += 3, c += 2) {
    const posctl_real* next = row + 3 * POSCTL_ORDERS;
    const uint32_t phase = turn * posctl_orders[i];
    /* From the table's nearest entry, along the tangent: good to 8e-5. */
    const posctl_real* entry = &posctl_sines[phase >> 24];
    const posctl_real rest =
        POSCTL_MAC(-POSCTL_REAL(0.01227184630308513), (posctl_real)(phase & 0xFFFFFFu),
                   POSCTL_REAL(1.4629180792671596e-9));
    const posctl_real sine = POSCTL_MAC(entry[0], rest, entry[64]);
    const posctl_real cosine = POSCTL_MAC(entry[64], -rest, entry[0]);
    const posctl_real real = lesson * POSCTL_MAC(row[0], share, next[0] - row[0]);
    const posctl_real imaginary = turned * POSCTL_MAC(row[1], share, next[1] - row[1]);
    const posctl_real weight = POSCTL_MAC(row[2], share, next[2] - row[2]);
    c[0] = POSCTL_MAC(POSCTL_MAC(keep * c[0], real, cosine), imaginary, sine);
    c[1] = POSCTL_MAC(POSCTL_MAC(keep * c[1], imaginary, cosine), -real, sine);
    sum = POSCTL_MAC(sum, weight, POSCTL_MAC(c[0] * cosine, -c[1], sine));
  }
  if (sum > POSCTL_MAX_ADDED) {
    sum = POSCTL_MAX_ADDED;
    events |= POSCTL_EVENT_CLIPPED;
  } else if (!(sum >= -POSCTL_MAX_ADDED)) {
    sum = -POSCTL_MAX_ADDED;
    events |= POSCTL_EVENT_CLIPPED;
  }
  s->events = events;
  return s->output = sum;
}

posctl_real posctl_total(posctl_state* s, posctl_real pi_output) {
  const posctl_real wanted =
      (posctl_within(pi_output, POSCTL_REAL(1e18)) ? pi_output : 0) + s->output;
  if (wanted <= POSCTL_MIN_OUTPUT || wanted >= POSCTL_MAX_OUTPUT) s->events |= POSCTL_EVENT_CLIPPED;
  return posctl_clamp(wanted, POSCTL_MIN_OUTPUT, POSCTL_MAX_OUTPUT);
}

void posctl_index(posctl_state* s, uint32_t count) {
  (void)posctl_track(s, count);
  (void)posctl_align(s);
}

POSCTL_COLD unsigned posctl_status(const posctl_state* s) {
  const posctl_real speed = POSCTL_ABS(s->reference - s->drift);
  const posctl_real ticks = 4 * POSCTL_HALVING_SPEED / (speed + POSCTL_QUANTUM); /* in a period */
  const posctl_real noise = POSCTL_REAL(0.1) * POSCTL_QUANTUM;
  return posctl_common_status(s, POSCTL_ABS(s->reference), speed, ticks * noise * noise) |
         (s->events & POSCTL_EVENT_CLIPPED ? (unsigned)POSCTL_SATURATED : 0u);
}
