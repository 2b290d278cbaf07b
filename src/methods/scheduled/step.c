/* The PI holds the speed, except while a calibration needs a steady input. */
#if POSCTL_HAS(calibrates)
enum { POSCTL_MODES_TRIMMED = POSCTL_MODE_MEASURING };
#else
enum { POSCTL_MODES_TRIMMED = 0 };
#endif

enum {
  POSCTL_FIRST_HOLD_PERIODS = 2, /* at most, for the PI to take up a load after a start */
  POSCTL_MAX_FILTER_ORDER = 6
};

/* Shares of the set point. */
#define POSCTL_FIRST_PEAK POSCTL_REAL(0.0625)    /* the error that is expected after a start */
#define POSCTL_SCHEDULE_SLACK POSCTL_REAL(0.15)  /* further off, the gains follow the shaft */
#define POSCTL_PATH_ARRIVED POSCTL_REAL(0.015)   /* a path that has further to go holds learning */
#define POSCTL_OVERLOAD_ERROR POSCTL_REAL(0.02)  /* so does a larger error in saturation */
#define POSCTL_TRANSIENT_FLOOR POSCTL_REAL(1e-5) /* no smaller error is a transient */

/* An error is a transient if it is this many times the largest in the period before. */
#define POSCTL_TRANSIENT_RATIO POSCTL_REAL(4.0)
/* The memory stays within this many times its plausible RMS of its mean. */
#define POSCTL_CREST_FACTOR POSCTL_REAL(2.0)
/* rad/s; a smaller gap is closed, before it becomes subnormal, which can be slow. */
#define POSCTL_NEGLIGIBLE_GAP POSCTL_REAL(1e-12)

/* The filters hold values from other angles, and the PI has a transient to ride out. */
POSCTL_LOCAL void posctl_hold_learning(posctl_state* s) {
  s->hold = (int32_t)POSCTL_READ(posctl_row(s), POSCTL_COLUMN_HOLD);
}

/* Puts the set-point path at rest, with the bias, the PI and the memory's mean supplying `load`. */
POSCTL_COLD POSCTL_LOCAL void posctl_resume(posctl_state* s, posctl_real load) {
  const posctl_config* cfg = posctl_config_of(s);
  const posctl_real* row = posctl_row(s);
  const int32_t longest_hold = (int32_t)POSCTL_FIRST_HOLD_PERIODS * cfg->memory;
  s->path_gap[0] = 0;
  s->path_gap[1] = 0;
  s->shaped = s->reference;
  s->sensor_gap = 0;
  s->integral = 0;
  s->level = posctl_mean(cfg, s->memory);
  s->bias = load - s->level;
  /* The PI's first answer is part of the load, unless its gains have been lowered. */
  if (!posctl_in(s, POSCTL_MODE_UNTRUSTED)) {
    s->bias -= POSCTL_READ(row, POSCTL_COLUMN_KP) * (s->reference - s->speed);
  }
  s->peak = POSCTL_FIRST_PEAK * POSCTL_FIRST_PEAK * s->reference * s->reference;
  s->last_peak = s->peak;
  s->hold = (int32_t)POSCTL_READ(row, POSCTL_COLUMN_HOLD);
  if (s->hold > longest_hold) {
    s->hold = longest_hold;
  }
  s->node = posctl_node(cfg, s->reference);
  s->lead = (int32_t)POSCTL_READ(row, POSCTL_COLUMN_LEAD);
  posctl_clear(s->learning, cfg->taps);
  posctl_clear(s->smoothing, 2 * cfg->filter_order + 1);
}

/* Returns the load that was being carried. Learning has been on hold since the transient began, so
 * the memory is still good. */
POSCTL_LOCAL posctl_real posctl_suspend(const posctl_state* s) {
  const posctl_config* cfg = posctl_config_of(s);
  return s->bias + s->integral + posctl_mean(cfg, s->memory);
}

/* This memory is about to replace the present one. The bias makes up for its mean. */
POSCTL_LOCAL void posctl_before_restore(posctl_state* s, const posctl_real* memory) {
  const posctl_config* cfg = posctl_config_of(s);
  s->level = posctl_mean(cfg, memory);
  s->bias += posctl_mean(cfg, s->memory) - s->level;
  posctl_hold_learning(s);
}

/* Whether the error is far above anything in the last period, and above two ticks of the timer.
 * What repeats is ripple, and is learned from its second period; a load step or a glitch is not. */
POSCTL_LOCAL bool posctl_is_transient(posctl_state* s, int32_t cell, posctl_real error) {
  const posctl_config* cfg = posctl_config_of(s);
  const posctl_real squared = error * error;
  const posctl_real noise = s->shaped * (POSCTL_TRANSIENT_FLOOR + 2 * cfg->quantum * s->shaped);
  const bool transient =
      squared > POSCTL_TRANSIENT_RATIO * POSCTL_TRANSIENT_RATIO * s->last_peak + noise * noise;
  if (squared > s->peak) {
    s->peak = squared;
  }
  if (cell == cfg->memory - 1) {
    s->last_peak = s->peak;
    s->peak = 0;
  }
  return transient;
}

/* m <- Q (m + gain feedback + F error), for the next period. F and Q look ahead, so they work on
 * cells that have just been played. They keep running on hold, to be ready when it ends. */
POSCTL_LOCAL void posctl_learn(posctl_state* s, posctl_place place, int32_t cell, posctl_real error,
                               posctl_real feedback) {
  const posctl_config* cfg = posctl_config_of(s);
  const int32_t older = posctl_wrap(cfg, cell - s->lead);
  const int32_t middle = cfg->filter_order;
  posctl_real* z = s->learning;
  posctl_real scaled[POSCTL_MAX_FILTER_ORDER + 1];
  posctl_real x = POSCTL_MAC(z[0], posctl_at(place, POSCTL_COLUMN_F), error);
  POSCTL_UNROLL
  for (int32_t i = 1; i < cfg->taps; ++i) {
    z[i - 1] = POSCTL_MAC(z[i], posctl_at(place, POSCTL_COLUMN_F + i), error);
  }
  if (s->hold == 0) {
    s->memory[cell] += posctl_at(place, POSCTL_COLUMN_GAIN) * feedback;
  }
  x += s->memory[older];

  z = s->smoothing;
  scaled[0] = posctl_at(place, POSCTL_COLUMN_F + cfg->taps) * x;
  if (s->hold == 0) {
    const posctl_real bound = POSCTL_CREST_FACTOR * POSCTL_READ(cfg->plausible_sizes, place.node);
    s->memory[posctl_wrap(cfg, older - middle)] =
        posctl_clamp(scaled[0] + z[0], s->level - bound, s->level + bound);
  }
  POSCTL_UNROLL
  for (int32_t i = 1; i <= 2 * middle; ++i) {
    if (i <= middle) {
      scaled[i] = posctl_at(place, POSCTL_COLUMN_F + cfg->taps + i) * x;
    }
    z[i - 1] = scaled[i <= middle ? i : 2 * middle - i] + z[i];
  }
}

/* What the memory adds to the input at this cell. */
POSCTL_LOCAL posctl_real posctl_play(posctl_state* s, int32_t cell) {
  posctl_real stored = s->memory[cell];
#if POSCTL_HAS(has_gap)
  const posctl_config* cfg = posctl_config_of(s);
  /* The input from the edge before the gap has to serve for the missing ones too. */
  if (cfg->missing_edges > 0 && (cell + cfg->missing_edges + 1) % cfg->gap_spacing == 0) {
    for (int32_t i = 1; i <= cfg->missing_edges; ++i) {
      stored += s->memory[cell + i];
    }
    stored /= (posctl_real)(cfg->missing_edges + 1);
  }
#endif
  if (posctl_in(s, POSCTL_MODES_NOT_PLAYING)) {
    return posctl_fade(s, stored);
  }
  if (!posctl_in(s, POSCTL_MODES_NOT_LEARNING)) {
    posctl_note_played(s, stored);
  }
  return stored;
}

POSCTL_LOCAL posctl_real posctl_control(posctl_state* s, int32_t cell, posctl_real reference,
                                        posctl_real speed) {
  const posctl_config* cfg = posctl_config_of(s);
  /* The set point passes through two lags. They are held as gaps, which close exactly. */
  const posctl_real change = posctl_take_reference(s, reference);
  const posctl_real before = s->path_gap[1] + change;
  s->path_gap[0] = (s->path_gap[0] + change) * (1 - cfg->reference_rate);
  s->path_gap[1] = before + cfg->reference_rate * (s->path_gap[0] - before);
  const posctl_real rise = before - s->path_gap[1];
  const posctl_real path_speed = s->reference - (s->path_gap[1] + rise / 2);
  posctl_real error = posctl_take_error(s, s->shaped - s->sensor_gap, speed);
#if POSCTL_HAS(calibrates)
  if (posctl_in(s, POSCTL_MODE_MEASURING)) {
    error = 0;
  }
#endif

  const posctl_real slack = POSCTL_SCHEDULE_SLACK * path_speed;
  const posctl_place place =
      posctl_look_up(cfg, path_speed - (error - posctl_clamp(error, -slack, slack)));
  const posctl_real ideal = s->reference - (s->path_gap[1] + cfg->sensor_lag * rise);
  s->sensor_gap = posctl_at(place, POSCTL_COLUMN_MODEL_LAG) * (s->sensor_gap + (ideal - s->shaped));
  s->shaped = ideal;

  posctl_real kp = posctl_at(place, POSCTL_COLUMN_KP);
  posctl_real ki = posctl_at(place, POSCTL_COLUMN_KI);
#if POSCTL_HAS(corrects_widths)
  if (posctl_in(s, POSCTL_MODE_UNTRUSTED)) {
    kp *= POSCTL_READ(cfg->gentleness, 2 * place.node);
    ki *= POSCTL_READ(cfg->gentleness, 2 * place.node + 1);
  }
#endif
  const posctl_real step = ki * error;
  const posctl_real feedback = kp * error + s->integral + step;
  const posctl_real wanted =
      cfg->steady * path_speed +
      (posctl_at(place, POSCTL_COLUMN_INERTIA) * rise + s->bias + feedback + posctl_play(s, cell));
  const posctl_real output = posctl_clamp(wanted, cfg->min_output, cfg->max_output);
  const posctl_real excess = wanted - output;
  if (excess * step <= 0) {
    s->integral += step;
  }

  /* Whatever is not ripple goes into the bias, so that it is not replayed a period later. */
  const int32_t lead = (int32_t)POSCTL_READ(place.row, POSCTL_COLUMN_LEAD);
  if (posctl_is_transient(s, cell, error) || posctl_in(s, POSCTL_MODES_NOT_LEARNING) ||
      lead != s->lead || path_speed < cfg->learn_from || path_speed > cfg->learn_to ||
      !posctl_within(s->path_gap[1], POSCTL_PATH_ARRIVED * path_speed) ||
      (excess * excess > 0 && !posctl_within(error, POSCTL_OVERLOAD_ERROR * path_speed))) {
    s->hold = (int32_t)POSCTL_READ(place.row, POSCTL_COLUMN_HOLD);
  }
  s->node = place.node;
  s->lead = lead;
  /* The memory is told what the actuator could do, so it cannot wind up. */
  posctl_learn(s, place, cell, error, feedback - excess);
  if (s->hold > 0) {
    --s->hold;
    s->bias += s->integral;
    s->integral = 0;
  }
  if (posctl_within(before, POSCTL_NEGLIGIBLE_GAP)) {
    s->path_gap[0] = 0;
    s->path_gap[1] = 0;
    s->sensor_gap = 0;
  }
  return output;
}
