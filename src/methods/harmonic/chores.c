/* What need not be done in every tick. Each tick does one chore, so that none is long. */

/* The first three are for one order, and give way to the closing of a window. */
enum {
  POSCTL_CHORE_LOOK_UP,
  POSCTL_CHORE_GAIN,
  POSCTL_CHORE_TONE,
  POSCTL_CHORE_NODE,
  POSCTL_CHORE_SET_POINT,
  POSCTL_CHORE_SUPERVISE,
  POSCTL_CHORE_REVIEW,
  POSCTL_CHORES
};

/* Each chore comes round once in this time. */
#define POSCTL_ROUND_TIME ((posctl_real)POSCTL_CHORES * POSCTL_TICK)

/* Within this share of the set point, its smoothing may stall in a float's rounding. */
#define POSCTL_ARRIVED POSCTL_REAL(1e-3)

/* With a model that is off, a change of speed looks like one of load. The residual's mean is given
 * this long to follow it. */
#define POSCTL_RECOVERY_TIME (3 * POSCTL_HOLD_TIME)

/* Fades the add-on in or out. Returns whether it has arrived. */
POSCTL_LOCAL bool posctl_fade(posctl_state* s, bool out) {
  const posctl_real step = POSCTL_ROUND_TIME / POSCTL_FADE_TIME;
  const posctl_real share = out ? s->share - step : s->share + step;
  const bool arrived = out ? share <= 0 : share >= 1;
  const posctl_real end = out ? 0 : 1;
  s->share = arrived ? end : share;
  return arrived;
}

/* Takes the set point's glitches out, smooths it, and allows for its changes. */
POSCTL_LOCAL void posctl_follow_set_point(posctl_state* s) {
  /* The median of the last one and of two rounds' set points, which no single tick can move. */
  s->confirmed = s->asked < s->reference ? posctl_clamp(s->confirmed, s->asked, s->reference)
                                         : posctl_clamp(s->confirmed, s->reference, s->asked);
  s->asked = s->reference;

  const posctl_real kept = POSCTL_HOLD_TIME / (POSCTL_HOLD_TIME + POSCTL_ROUND_TIME);
  const posctl_real change = kept * (s->confirmed - s->settled);
  const bool arrived = POSCTL_ABS(change) < POSCTL_ARRIVED * POSCTL_ABS(s->confirmed);
  s->settled = arrived ? s->confirmed : s->confirmed - change;
  if (POSCTL_ABS(change) > POSCTL_CALM_CHANGE) {
    s->recovery = POSCTL_RECOVERY_TIME;
  }
  /* An error that a change of the set point explains is not the add-on's doing. */
  s->squares = POSCTL_MAC(s->squares, (posctl_real)(-2 * POSCTL_CHORES) * change, change);
}

/* Decides whether to play, and whether to learn. */
POSCTL_LOCAL void posctl_supervise(posctl_state* s) {
  const bool out = s->probe != 0u || posctl_in(s, POSCTL_MODE_FAULT) ||
                   s->bad_set_points >= POSCTL_MAX_BAD_SET_POINTS;
  const bool overload = POSCTL_ABS(s->settled - s->mean_speed) > POSCTL_CALM_ERROR;
  const bool calm = posctl_fade(s, out) && !overload && s->recovery <= 0 &&
                    POSCTL_ABS(s->settled) > POSCTL_LEAST_SPEED &&
                    !posctl_in(s, POSCTL_MODE_OFF | POSCTL_MODE_UNALIGNED);
  unsigned flags = overload ? POSCTL_FLAG_OVERLOAD : 0;
  s->catch_up = calm ? 0 : POSCTL_TICK / (POSCTL_HOLD_TIME + POSCTL_TICK);
  if (!calm) {
    flags |= POSCTL_FLAG_DISTURBED;
  } else {
    const bool accepted = s->settling <= 0;
    if (accepted && s->closing == 0u) {
      flags |= POSCTL_FLAG_SUMMING;
    }
    if (accepted && !out) {
      flags |= POSCTL_FLAG_LEARNING;
    }
  }
  posctl_set_flag(s, POSCTL_FLAG_OVERLOAD | POSCTL_FLAG_SUMMING | POSCTL_FLAG_LEARNING, false);
  posctl_set_flag(s, flags, true);

  /* Friction changes sign with the direction, so each has its own load. */
  if (s->direction * s->mean_speed < 0) {
    const posctl_real load = s->load;
    s->load = s->other_load;
    s->other_load = load;
    s->direction = -s->direction;
    s->periods_per_rad = -s->periods_per_rad;
  }
}

/* Takes stock of the ticks since the last review. */
POSCTL_LOCAL void posctl_review(posctl_state* s) {
  const posctl_real seconds = s->elapsed;
  const posctl_real against = s->against + (s->speed < 0 ? s->turned : -s->turned);
  s->against = against > 0 && (s->events & POSCTL_EVENT_BAD) == 0u ? against : 0;
  if (against > POSCTL_MAX_AGAINST) {
    posctl_set_mode(s, POSCTL_MODE_FAULT, true);
  }
  s->elapsed = 0;
  s->turned = 0;
  s->recovery -= seconds;
  s->settling = POSCTL_MAC(s->settling, -seconds, s->bandwidth);

  s->ticks += (posctl_real)POSCTL_CHORES;
  s->asked_for += POSCTL_ABS(s->settled) * seconds * POSCTL_PERIODS_PER_RAD * s->window_share;
  if (s->progress < 0) {
    s->progress = 0;
  }
  /* A shaft that has not got through a window in twice the time has stalled. */
  if (s->closing == 0u && (s->progress >= 1 || s->asked_for >= 2)) {
    s->closing = 1;
    posctl_set_flag(s, POSCTL_FLAG_SUMMING, false);
  }
#if POSCTL_HAS_CALIBRATION
  if (posctl_in(s, POSCTL_MODE_CALIBRATING)) {
    posctl_steer_calibration(s, seconds);
  }
#endif
}

POSCTL_LOCAL void posctl_do_chore(posctl_state* s) {
  const int32_t i = s->chore_order;
  const unsigned chore = s->chore;
  ++s->chore;
  if (chore < POSCTL_CHORE_NODE && s->closing != 0u) {
    posctl_close_window(s);
  } else if (chore == POSCTL_CHORE_LOOK_UP) {
    posctl_look_up(s, i);
#if POSCTL_HAS_CALIBRATION
    if (posctl_in(s, POSCTL_MODE_CALIBRATING)) {
      posctl_tend_calibration(s, i);
    }
#endif
  } else if (chore == POSCTL_CHORE_GAIN) {
    posctl_set_gain(s, i);
  } else if (chore == POSCTL_CHORE_TONE) {
    posctl_scan_tone(s, i);
    s->chore_order = (uint_least8_t)(i + 1 < POSCTL_ORDERS ? i + 1 : 0);
  } else if (chore == POSCTL_CHORE_NODE) {
    posctl_find_node(s);
  } else if (chore == POSCTL_CHORE_SET_POINT) {
    posctl_follow_set_point(s);
  } else if (chore == POSCTL_CHORE_SUPERVISE) {
    posctl_supervise(s);
  } else {
    posctl_review(s);
    s->chore = 0;
  }
}
