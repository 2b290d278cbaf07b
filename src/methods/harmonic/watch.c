/* The last line of defence. In each window, the error is compared with a baseline, which is what it
 * would be without the add-on.
 *
 * The first baseline at a speed comes from the model. If the error stays above that, the add-on
 * fades out and the baseline is measured. Only if the error then goes back above it is that a
 * fault. So a wrong model cannot hide harm, and a new load or speed is not taken for harm. */

enum {
  POSCTL_SUSPECT = 6,       /* a worse window adds 2 to the suspicion, and any other takes 1 away */
  POSCTL_PROBE_WINDOWS = 3, /* without the add-on */
  POSCTL_TRIAL_WINDOWS = 8  /* with it again */
};

#define POSCTL_WORSE POSCTL_REAL(1.15) /* a level that is 0.6 dB up */
#define POSCTL_BETTER POSCTL_REAL(0.8) /* one that is 1 dB down */

POSCTL_LOCAL void posctl_drop_baseline(posctl_state* s) {
  s->suspicion = 0;
  s->probe = 0;
  s->trial = 0;
  s->seen = 0;
  s->nudged = 0;
  s->baseline_speed = s->settled;
  posctl_set_flag(s, POSCTL_FLAG_MEASURED | POSCTL_FLAG_HARMFUL, false);
}

/* It takes the highest level in all, so that a load that comes and goes is part of it. */
POSCTL_LOCAL void posctl_measure_baseline(posctl_state* s) {
  if (s->probe == POSCTL_PROBE_WINDOWS) {
    s->baseline.orders = 0;
    s->baseline.all = 0;
  }
  s->baseline.orders += s->level.orders / (posctl_real)POSCTL_PROBE_WINDOWS;
  if (s->level.all > s->baseline.all) {
    s->baseline.all = s->level.all;
  }
  posctl_set_flag(s, POSCTL_FLAG_MEASURED, true);
  --s->probe;
  s->trial = POSCTL_TRIAL_WINDOWS;
}

POSCTL_LOCAL void posctl_estimate_baseline(posctl_state* s) {
  const posctl_real removed = s->without - s->level.orders;
  s->baseline.orders = s->without;
  s->baseline.all = s->level.all + (removed > 0 ? removed : 0);
}

/* With an amplitude at its bound the model is not trusted, and the add-on has to show a gain. */
POSCTL_LOCAL bool posctl_orders_are_worse(const posctl_state* s) {
  if (!posctl_flagged(s, POSCTL_FLAG_AT_BOUND)) {
    return s->excess > POSCTL_WORSE * s->baseline.orders;
  }
  return !posctl_flagged(s, POSCTL_FLAG_MEASURED) ||
         s->level.orders > POSCTL_BETTER * s->baseline.orders;
}

POSCTL_LOCAL void posctl_judge(posctl_state* s) {
  const bool worse_in_all = s->baseline.all > 0 && s->level.all > POSCTL_WORSE * s->baseline.all;
  const bool worse = worse_in_all || posctl_orders_are_worse(s);
  const bool improving = worse_in_all ? s->level.all < POSCTL_BETTER * s->before.all
                                      : s->level.orders < POSCTL_BETTER * s->before.orders;
  posctl_set_flag(s, POSCTL_FLAG_HARMFUL, worse);
  if (worse && !improving) {
    s->suspicion = (uint_least8_t)(s->suspicion + 2u);
  } else if (s->suspicion != 0u) {
    --s->suspicion;
  } else {
    /* There is nothing to forgive. */
  }
  if (s->suspicion >= POSCTL_SUSPECT) {
    s->suspicion = 0;
    if (s->trial != 0u) {
      posctl_set_mode(s, POSCTL_MODE_FAULT, true);
    } else {
      s->probe = POSCTL_PROBE_WINDOWS;
    }
  }
  if (s->trial != 0u) {
    --s->trial;
  }
}

/* Once every order has been weighed. */
POSCTL_LOCAL void posctl_conclude(posctl_state* s) {
  if (posctl_flagged(s, POSCTL_FLAG_DISTURBED) ||
      posctl_in(s, POSCTL_MODE_FAULT | POSCTL_MODE_CALIBRATING)) {
    return;
  }
  if (s->probe != 0u) {
    posctl_measure_baseline(s);
  } else if (s->seen == 0u) {
    posctl_estimate_baseline(s);
  } else {
    posctl_judge(s);
  }
  s->before.orders = s->level.orders;
  s->before.all = s->level.all;
}
