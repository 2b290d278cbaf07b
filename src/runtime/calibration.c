/* Finds how wide the interval before each edge really is.
 *
 * With a steady input, an interval takes 1 + w - g times the mean time. w is its excess width,
 * which is the same at any speed. g is the shaft's ripple as a share of the speed, which is not: at
 * each order the plant's model gives the ratio r = g_high / g_low, whatever the plant's gain is. So
 * with the lateness x = w - g measured at two speeds,
 *
 *   w = x_high + r / (1 - r) (x_high - x_low)
 *
 * cfg->separation is that filter, as a circular convolution. The result is built in the half of
 * `widths` that is not in use, and replaces the other only if it is complete and plausible. */
enum {
  POSCTL_TRAVEL,  /* to the low speed; after measuring there, to the high one */
  POSCTL_SETTLE,  /* the input is steady from here */
  POSCTL_MEASURE, /* adds up each edge's lateness */
  POSCTL_COMPARE, /* one edge in each step */
  POSCTL_SOLVE    /* cfg->terms_per_step terms in each step */
};

enum {
  POSCTL_SETTLE_PERIODS = 40,   /* ten time constants of the trim */
  POSCTL_MEASURE_PERIODS = 128, /* averages the timer's rounding down to a tenth */
  POSCTL_MAX_WAIT_PERIODS = 160 /* lost at one speed: room to measure once more */
};

/* Shares of the set point. */
#define POSCTL_RAMP_PER_PERIOD POSCTL_REAL(0.03)
#define POSCTL_TRAVEL_TOLERANCE POSCTL_REAL(0.03)  /* further behind, the ramp waits */
#define POSCTL_MEASURE_TOLERANCE POSCTL_REAL(0.01) /* further off, the measurement starts again */
#define POSCTL_FOREIGN_SET_POINT POSCTL_REAL(0.25) /* further off, the caller ignores ours */
/* An interval that is later than this, as a share, hides a missed edge. */
#define POSCTL_MAX_LATENESS POSCTL_REAL(0.6)

POSCTL_COLD void posctl_abandon_calibration(posctl_state* s) {
  posctl_set_mode(s, POSCTL_MODE_CALIBRATING | POSCTL_MODE_MEASURING, false);
}

POSCTL_COLD POSCTL_LOCAL void posctl_fail_calibration(posctl_state* s) {
  posctl_abandon_calibration(s);
  posctl_set_mode(s, POSCTL_MODE_CALIBRATION_FAILED, true);
}

POSCTL_LOCAL void posctl_enter_stage(posctl_state* s, unsigned stage) {
  s->calibration.stage = (uint_least8_t)stage;
  s->calibration.done = 0;
  posctl_set_mode(s, POSCTL_MODE_MEASURING, stage == POSCTL_SETTLE || stage == POSCTL_MEASURE);
}

POSCTL_COLD void posctl_calibrate(posctl_state* s) {
  const posctl_config* cfg = posctl_config_of(s);
  posctl_calibration* c = &s->calibration;
  posctl_clear_fault(s);
  posctl_restart_guard(s, false);
  posctl_back_off(s, POSCTL_MODE_CALIBRATING);
  posctl_enter_stage(s, POSCTL_TRAVEL);
  c->speed = posctl_clamp(s->reference, 0, cfg->max_speed);
  c->waited = 0;
  c->high = 0;
  c->following = 1;
}

posctl_real posctl_calibration_speed(const posctl_state* s) {
  return posctl_in(s, POSCTL_MODE_CALIBRATING) ? s->calibration.speed : s->reference;
}

/* The angle has slipped, or the shaft has stopped. The calibration fails if anything has
 * been measured, and otherwise starts again. */
POSCTL_COLD POSCTL_LOCAL void posctl_interrupt_calibration(posctl_state* s) {
  if (!posctl_in(s, POSCTL_MODE_CALIBRATING)) {
    return;
  }
  if (s->calibration.high != 0u || s->calibration.stage == POSCTL_MEASURE) {
    posctl_fail_calibration(s);
  } else {
    posctl_enter_stage(s, POSCTL_TRAVEL);
  }
}

/* Moves the set point towards `goal` for this long, as fast as suits the speed `scale`. It waits
 * for a caller whose set point is behind. Returns whether it has arrived. */
POSCTL_LOCAL bool posctl_ramp(posctl_state* s, posctl_real goal, posctl_real scale,
                              posctl_real seconds) {
  const posctl_config* cfg = posctl_config_of(s);
  posctl_calibration* c = &s->calibration;
  const posctl_real wanted = POSCTL_RAMP_PER_PERIOD / cfg->period * scale * scale;
  const posctl_real most = seconds * posctl_clamp(wanted, 0, cfg->max_acceleration);
  if (!posctl_within(c->speed - s->reference, POSCTL_TRAVEL_TOLERANCE * scale)) {
    return false;
  }
  const bool arrived = posctl_within(goal - c->speed, most);
  c->speed = arrived ? goal : c->speed + (goal > c->speed ? most : -most);
  return arrived;
}

/* The timer's part, while the start-up loop is in charge. */
POSCTL_COLD POSCTL_LOCAL void posctl_start_calibration(posctl_state* s, posctl_real seconds) {
  const posctl_config* cfg = posctl_config_of(s);
  posctl_interrupt_calibration(s);
  if (!posctl_in(s, POSCTL_MODE_CALIBRATING)) {
    return;
  }
  (void)posctl_ramp(s, cfg->low_speed, cfg->low_speed, seconds);
  s->calibration.waited += (posctl_real)POSCTL_MAX_WAIT_PERIODS / cfg->max_start_time * seconds;
  if (s->calibration.waited > (posctl_real)POSCTL_MAX_WAIT_PERIODS) {
    posctl_fail_calibration(s);
  }
}

/* Where the lateness at the low (0) or the high (1) speed is added up. */
POSCTL_LOCAL posctl_real* posctl_sums(posctl_state* s, unsigned high) {
  const posctl_config* cfg = posctl_config_of(s);
  return high != 0u ? &s->widths[cfg->memory - s->first_width] : s->scratch;
}

/* Takes note of a period that has been measured. */
POSCTL_LOCAL void posctl_measured_period(posctl_state* s) {
  const posctl_config* cfg = posctl_config_of(s);
  posctl_calibration* c = &s->calibration;
  const posctl_real edges = (posctl_real)cfg->memory;
  if (c->done == 0) {
    c->first_sum = c->period_sum;
    c->mean[c->high] = 0;
  }
  c->mean[c->high] += c->period_sum / ((posctl_real)POSCTL_MEASURE_PERIODS * edges);
  if (++c->done < POSCTL_MEASURE_PERIODS) {
    return;
  }
  c->drift[c->high] =
      (c->period_sum - c->first_sum) / ((posctl_real)(POSCTL_MEASURE_PERIODS - 1) * edges * edges);
  posctl_enter_stage(s, c->high != 0u ? POSCTL_COMPARE : POSCTL_TRAVEL);
  c->high = 1;
  c->waited = 0;
}

POSCTL_LOCAL void posctl_end_calibration_period(posctl_state* s) {
  posctl_calibration* c = &s->calibration;
  const posctl_real tolerance =
      c->speed * (c->stage == POSCTL_TRAVEL ? POSCTL_TRAVEL_TOLERANCE : POSCTL_MEASURE_TOLERANCE);
  c->following = posctl_within(s->mean_error, tolerance) &&
                 posctl_within(c->speed - s->reference, tolerance) &&
                 !posctl_in(s, POSCTL_MODES_WITHOUT_ANGLE);
  if (c->following == 0u) {
    c->waited += (posctl_real)(1 + c->done);
    if (c->stage != POSCTL_TRAVEL) {
      posctl_enter_stage(s, POSCTL_SETTLE);
    }
    if (c->waited > (posctl_real)POSCTL_MAX_WAIT_PERIODS) {
      posctl_fail_calibration(s);
    }
  } else if (c->stage == POSCTL_TRAVEL) {
    c->waited = 0;
  } else if (c->stage == POSCTL_MEASURE) {
    posctl_measured_period(s);
  } else if (++c->done == POSCTL_SETTLE_PERIODS) {
    posctl_enter_stage(s, POSCTL_MEASURE);
  } else {
    /* Still settling. */
  }
  c->period_sum = 0;
}

/* x at this edge: the mean of what was added up, less the speed's offset and drift. */
POSCTL_LOCAL posctl_real posctl_lateness(posctl_state* s, unsigned high, int32_t edge) {
  const posctl_config* cfg = posctl_config_of(s);
  const posctl_calibration* c = &s->calibration;
  const posctl_real from_middle = (posctl_real)edge - (posctl_real)(cfg->memory - 1) / 2;
  const posctl_real measured = posctl_sums(s, high)[edge] / (posctl_real)POSCTL_MEASURE_PERIODS;
  return (measured - c->mean[high] - c->drift[high] * from_middle) / (1 + c->mean[high]);
}

/* Leaves x_high in place, and in scratch x_high - x_low, as a share of the interval. */
POSCTL_LOCAL void posctl_compare(posctl_state* s) {
  const posctl_config* cfg = posctl_config_of(s);
  posctl_calibration* c = &s->calibration;
  const posctl_real low = posctl_lateness(s, 0, c->done);
  const posctl_real high = posctl_lateness(s, 1, c->done);
  posctl_sums(s, 1)[c->done] = high;
  s->scratch[c->done] = (high - low) / (1 + low);
  if (++c->done < cfg->memory) {
    return;
  }
  posctl_enter_stage(s, POSCTL_SOLVE);
  c->ripple = 0;
  c->offset = 0;
  c->terms = 0;
}

POSCTL_LOCAL void posctl_solve(posctl_state* s) {
  const posctl_config* cfg = posctl_config_of(s);
  posctl_calibration* c = &s->calibration;
  const int32_t last = c->terms + cfg->terms_per_step;
  while (c->terms < last && c->terms < cfg->memory) {
    c->ripple +=
        POSCTL_READ(cfg->separation, c->terms) * s->scratch[posctl_wrap(cfg, c->done - c->terms)];
    ++c->terms;
  }
  if (c->terms < cfg->memory) {
    return;
  }
  posctl_real* width = &posctl_sums(s, 1)[c->done];
  *width += (1 + *width) * c->ripple;
  c->offset += *width;
  c->ripple = 0;
  c->terms = 0;
  if (!posctl_within(c->offset, cfg->max_edge_offset)) {
    posctl_fail_calibration(s);
  } else if (++c->done == cfg->memory) {
    s->first_width = cfg->memory - s->first_width;
    posctl_abandon_calibration(s);
    posctl_set_mode(s, POSCTL_MODE_CALIBRATED, true);
  } else {
    /* On to the next edge. */
  }
}

/* The step's part. `speed` is as it was measured at this edge, not corrected. */
POSCTL_LOCAL void posctl_calibration_step(posctl_state* s, int32_t edge, posctl_real speed) {
  const posctl_config* cfg = posctl_config_of(s);
  posctl_calibration* c = &s->calibration;
  const posctl_real lateness = speed > 0 ? (c->speed - speed) / speed : 1;
  posctl_real* sum = &posctl_sums(s, c->high)[edge];
  if (!posctl_within(c->speed - s->reference, POSCTL_FOREIGN_SET_POINT * cfg->high_speed)) {
    posctl_fail_calibration(s);
  } else if (c->stage == POSCTL_COMPARE) {
    posctl_compare(s);
  } else if (c->stage == POSCTL_SOLVE) {
    posctl_solve(s);
  } else {
    if (!posctl_within(lateness, POSCTL_MAX_LATENESS)) {
      posctl_interrupt_calibration(s);
    } else if (c->stage != POSCTL_TRAVEL) {
      *sum = c->stage == POSCTL_MEASURE ? *sum + lateness : 0;
      c->period_sum += lateness;
    } else if (c->following != 0u &&
               posctl_ramp(s, c->high != 0u ? cfg->high_speed : cfg->low_speed, c->speed,
                           cfg->sample_angle / speed)) {
      posctl_enter_stage(s, POSCTL_SETTLE);
    } else {
      /* Still on the way. */
    }
    if (s->angle == 0 && posctl_in(s, POSCTL_MODE_CALIBRATING)) {
      posctl_end_calibration_period(s);
    }
  }
}
