/* The columns of the schedule. */
enum {
  POSCTL_COLUMN_KP,
  POSCTL_COLUMN_KI,
  POSCTL_COLUMN_GAIN,
  POSCTL_COLUMN_LEAD,
  POSCTL_COLUMN_INERTIA,
  POSCTL_COLUMN_MODEL_LAG,
  POSCTL_COLUMN_HOLD,
  POSCTL_COLUMN_F /* and after F, Q up to its middle tap */
};

/* A place between two rows of the schedule. */
typedef struct {
  const posctl_real* row;
  posctl_real share;
} posctl_place;

/* A binary search. The table of speeds is padded, so that the time does not depend on the nodes. */
POSCTL_LOCAL int32_t posctl_node(posctl_real speed) {
  const posctl_real* low = posctl_speeds;
  POSCTL_UNROLL
  for (int32_t i = POSCTL_HALVINGS - 1; i >= 0; --i) {
    if (speed >= low[1 << i]) low += 1 << i;
  }
  return low - posctl_speeds < POSCTL_NODES - 2 ? (int32_t)(low - posctl_speeds) : POSCTL_NODES - 2;
}

POSCTL_LOCAL posctl_place posctl_look_up(posctl_real speed) {
  const int32_t low = posctl_node(speed);
  posctl_place place;
  place.row = &posctl_rows[POSCTL_COLUMNS * low];
  place.share = posctl_clamp(
      (speed - posctl_speeds[low]) / (posctl_speeds[low + 1] - posctl_speeds[low]), 0, 1);
  return place;
}

POSCTL_LOCAL posctl_real posctl_at(posctl_place place, int32_t column) {
  const posctl_real low = place.row[column];
  return POSCTL_MAC(low, place.share, place.row[column + POSCTL_COLUMNS] - low);
}

/* The row at or below the set point, by a search that is slower and smaller. */
POSCTL_COLD POSCTL_LOCAL const posctl_real* posctl_row(const posctl_state* s) {
  int32_t node = POSCTL_NODES - 2;
  while (node > 0 && s->reference < posctl_speeds[node]) --node;
  return &posctl_rows[POSCTL_COLUMNS * node];
}

/* The filters hold values from other angles, and the PI has a transient to ride out. */
POSCTL_LOCAL void posctl_disturb(posctl_state* s) {
  s->hold = (int32_t)posctl_row(s)[POSCTL_COLUMN_HOLD];
}

/* Puts the set-point path at rest, with the bias, the PI and the memory's mean supplying `load`. */
POSCTL_COLD POSCTL_LOCAL void posctl_resume(posctl_state* s, posctl_real load) {
  const posctl_real* row = posctl_row(s);
  s->gap[0] = 0;
  s->gap[1] = 0;
  s->shaped = s->reference;
  s->trail = 0;
  s->integral = 0;
  s->level = posctl_mean(s->memory);
  s->bias = load - s->level - row[POSCTL_COLUMN_KP] * (s->reference - s->speed);
  s->peak = s->reference * s->reference / 256;
  s->last_peak = s->peak;
  /* The PI first takes up the load that the model does not know of. */
  s->hold = (int32_t)row[POSCTL_COLUMN_HOLD];
  if (s->hold > 2 * POSCTL_MEMORY) s->hold = 2 * POSCTL_MEMORY;
  s->lead = (int32_t)row[POSCTL_COLUMN_LEAD];
  posctl_clear(s->learning, POSCTL_TAPS);
  posctl_clear(s->smoothing, 2 * POSCTL_FILTER_ORDER + 1);
}

/* Returns the load that was being carried. Learning has been on hold from the first surprising
 * sample, so the memory is still good. */
POSCTL_LOCAL posctl_real posctl_suspend(const posctl_state* s) {
  return s->bias + s->integral + posctl_mean(s->memory);
}

/* This memory is about to replace the present one. The bias makes up for its mean. */
POSCTL_LOCAL void posctl_expect(posctl_state* s, const posctl_real* memory) {
  s->level = posctl_mean(memory);
  s->bias += posctl_mean(s->memory) - s->level;
  posctl_disturb(s);
}

/* Whether the error is far above anything in the last period. What repeats is ripple, and is
 * learned from its second period; a load step or a glitch is not. */
POSCTL_LOCAL int posctl_surprised(posctl_state* s, int32_t cell, posctl_real error) {
  const posctl_real squared = error * error;
  const posctl_real noise = s->shaped * (POSCTL_REAL(1e-5) + 2 * POSCTL_QUANTUM * s->shaped);
  const int surprised = squared > 16 * s->last_peak + noise * noise;
  if (squared > s->peak) s->peak = squared;
  if (cell == POSCTL_MEMORY - 1) {
    s->last_peak = s->peak;
    s->peak = 0;
  }
  return surprised;
}

/* m <- Q (m + gain feedback + F error), for the next period. F and Q look ahead, so they work on
 * cells that have just been played. They keep running on hold, to be ready when it ends. */
POSCTL_LOCAL void posctl_learn(posctl_state* s, posctl_place place, int32_t cell, posctl_real error,
                               posctl_real feedback) {
  const int32_t older = posctl_wrap(cell - s->lead);
  const int32_t middle = POSCTL_FILTER_ORDER;
  posctl_real* z = s->learning;
  posctl_real scaled[7];
  posctl_real x = POSCTL_MAC(z[0], posctl_at(place, POSCTL_COLUMN_F), error);
  POSCTL_UNROLL
  for (int32_t i = 1; i < POSCTL_TAPS; ++i) {
    z[i - 1] = POSCTL_MAC(z[i], posctl_at(place, POSCTL_COLUMN_F + i), error);
  }
  if (s->hold == 0) s->memory[cell] += posctl_at(place, POSCTL_COLUMN_GAIN) * feedback;
  x += s->memory[older];

  z = s->smoothing;
  scaled[0] = posctl_at(place, POSCTL_COLUMN_F + POSCTL_TAPS) * x;
  if (s->hold == 0) s->memory[posctl_wrap(older - middle)] = scaled[0] + z[0];
  POSCTL_UNROLL
  for (int32_t i = 1; i <= 2 * middle; ++i) {
    if (i <= middle) scaled[i] = posctl_at(place, POSCTL_COLUMN_F + POSCTL_TAPS + i) * x;
    z[i - 1] = scaled[i <= middle ? i : 2 * middle - i] + z[i];
  }
}

posctl_real posctl_step(posctl_state* s, posctl_real reference, posctl_real speed) {
  const int32_t cell = s->angle;
  if (s->mode & POSCTL_MODE_START) return posctl_stand_by(s, speed);

  /* The set point passes through two lags. They are held as gaps, which close exactly. */
  const posctl_real change = posctl_take_reference(s, reference);
  const posctl_real before = s->gap[1] + change;
  s->gap[0] = (s->gap[0] + change) * (1 - POSCTL_REFERENCE_RATE);
  s->gap[1] = before + POSCTL_REFERENCE_RATE * (s->gap[0] - before);
  const posctl_real rise = before - s->gap[1];
  const posctl_real mean = s->reference - (s->gap[1] + rise / 2);
  const posctl_real error = posctl_screen(s, speed) ? s->shaped - s->trail - speed : 0;
  posctl_advance(s, error);

  /* The coefficients follow that path, or the shaft if it is more than 15 % away. */
  const posctl_real slack = POSCTL_REAL(0.15) * mean;
  const posctl_real pace = mean - (error - posctl_clamp(error, -slack, slack));
  const posctl_place place = posctl_look_up(pace);
  const posctl_real ideal = s->reference - (s->gap[1] + POSCTL_SENSOR_LAG * rise);
  s->trail = posctl_at(place, POSCTL_COLUMN_MODEL_LAG) * (s->trail + (ideal - s->shaped));
  s->shaped = ideal;

  const posctl_real step = posctl_at(place, POSCTL_COLUMN_KI) * error;
  const posctl_real feedback = posctl_at(place, POSCTL_COLUMN_KP) * error + s->integral + step;
  const posctl_real played = s->mode <= POSCTL_MODE_FROZEN ? s->memory[cell] : s->level;
  const posctl_real wanted =
      POSCTL_STEADY * mean +
      (posctl_at(place, POSCTL_COLUMN_INERTIA) * rise + s->bias + feedback + played);
  const posctl_real output = posctl_clamp(wanted, POSCTL_MIN_OUTPUT, POSCTL_MAX_OUTPUT);
  const posctl_real excess = wanted - output;
  if (excess * step <= 0) s->integral += step;

  /* Whatever is not ripple goes into the bias, so that it is not replayed a period later. */
  const int32_t lead = (int32_t)place.row[POSCTL_COLUMN_LEAD];
  if (posctl_surprised(s, cell, error) || s->mode != 0u || lead != s->lead ||
      mean < POSCTL_LEARN_FROM || mean > POSCTL_LEARN_TO ||
      !posctl_within(s->gap[1], POSCTL_REAL(0.015) * mean) ||
      (excess * excess > 0 && !posctl_within(error, POSCTL_REAL(0.02) * mean))) {
    s->hold = (int32_t)place.row[POSCTL_COLUMN_HOLD];
  }
  s->lead = lead;
  /* The memory is told what the actuator could do, so it cannot wind up. */
  posctl_learn(s, place, cell, error, feedback - excess);
  if (s->hold > 0) {
    --s->hold;
    s->bias += s->integral;
    s->integral = 0;
  } else if (posctl_within(before, POSCTL_REAL(1e-12))) {
    s->gap[0] = s->gap[1] = s->trail = 0; /* before they become subnormal, which can be slow */
  }
  s->output = output;
  return output;
}
