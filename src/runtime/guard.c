/* The guard, which stops a memory that does harm. Once a period it looks at the ripple: the energy
 * of the error about its mean. A period earns the compensation a strike if its ripple is more than
 * the plant file or a measurement allows, and is not dying away. A load step dies away, and a
 * period in which the set point moved does not count.
 *
 * Strikes alone prove nothing, for the drive may just have got rougher. So they start a trial: a
 * few periods without compensation, which measure what is allowed. If the compensation then earns
 * its strikes again, it is the cause, and stays off until posctl_clear_fault(). */
enum {
  POSCTL_LARGE_PERIODS = 8,     /* a load step can make the memory implausibly large for fewer */
  POSCTL_MAX_STRIKES = 6,       /* a load step earns 4 at most: two periods of growth */
  POSCTL_TRIAL_PERIODS = 5,     /* one to fade out, one to settle, two to measure, one to fade in */
  POSCTL_PROBATION_PERIODS = 17 /* from the start of a trial: time for twice the strikes after it */
};

/* Factors on the ripple's energy. */
#define POSCTL_HARM POSCTL_REAL(1.5)     /* over that without compensation: 1.8 dB */
#define POSCTL_RELAPSE POSCTL_REAL(16.0) /* over the least in two periods so far: 12 dB */
#define POSCTL_GROWING POSCTL_REAL(2.0)  /* over the period before: two strikes */
#define POSCTL_DYING POSCTL_REAL(0.7)    /* under the period before: a strike less */
/* Under what is allowed, for POSCTL_CONVERGED: that leaves 1 dB of the 1.8. */
#define POSCTL_CONVERGED_MARGIN POSCTL_REAL(1.2)

/* The set point has moved if it has changed by this share in a period. */
#define POSCTL_MOVED POSCTL_REAL(0.02)
/* Stands for the ripple of a period in which the memory was implausibly large. */
#define POSCTL_WORST_RIPPLE POSCTL_REAL(1e30)

/* With nothing learned, the first period shows the ripple without compensation, as if it were the
 * end of a trial. The review at its start has nothing to measure yet. */
POSCTL_COLD POSCTL_LOCAL void posctl_restart_guard(posctl_state* s, bool memory_is_empty) {
  posctl_restart_period(s);
  posctl_set_mode(s, POSCTL_MODE_TRIAL, false);
  s->ripple = 0;
  s->ripple_before = 0;
  s->allowed_ripple = posctl_harmless_ripple(s);
  s->period_reference = s->reference;
  s->strikes = 0;
  s->large_periods = 0;
  s->memory_size = 0;
  s->trial_periods = memory_is_empty ? 3u : 0u;
  s->probation_periods = 0;
}

/* Whether there is any sign of harm. */
POSCTL_LOCAL bool posctl_shows_harm(const posctl_state* s) {
  return s->strikes != 0u || s->large_periods != 0u || s->probation_periods != 0u ||
         POSCTL_CONVERGED_MARGIN * s->ripple > s->allowed_ripple;
}

POSCTL_LOCAL void posctl_close_period(posctl_state* s) {
  const posctl_config* cfg = posctl_config_of(s);
  const posctl_real mean = s->error_sum * (1 / (posctl_real)cfg->memory);
  s->ripple = POSCTL_MAC(s->error_energy, -mean, s->error_sum);
  s->error_change = mean - s->mean_error;
  s->mean_error = mean;
  s->error_sum = 0;
  s->error_energy = 0;
}

POSCTL_LOCAL void posctl_record_period(posctl_state* s) {
  const posctl_config* cfg = posctl_config_of(s);
  const posctl_real mean = s->mean_error;
  s->energy[s->slot] = POSCTL_MAC(s->ripple, (posctl_real)cfg->memory * mean, mean);
  s->slot = (uint_least8_t)((s->slot + 1u) % POSCTL_ENERGY_PERIODS);
  s->energy[s->slot] = 0;
}

/* The shift of the memory's mean counts against its size, so that a changing load does not add to
 * it. */
POSCTL_LOCAL void posctl_measure_memory(posctl_state* s) {
  const posctl_config* cfg = posctl_config_of(s);
  const posctl_real shift = s->memory_sum * (1 / (posctl_real)cfg->memory);
  s->memory_size = POSCTL_MAC(s->memory_energy, -2 * shift, s->memory_sum);
  s->level += shift;
  s->memory_sum = 0;
  s->memory_energy = 0;
}

/* A memory that copies the sensor's error does harm that the sensor cannot show, so its size is
 * checked too. A trial does not start the count again. */
POSCTL_LOCAL void posctl_check_memory_size(posctl_state* s) {
  const posctl_config* cfg = posctl_config_of(s);
  const posctl_real limit = posctl_plausible_rms(s);
  if (s->memory_size <= (posctl_real)cfg->memory * limit * limit) {
    if (s->probation_periods == 0u) {
      s->large_periods = 0;
    }
  } else if (s->large_periods < POSCTL_LARGE_PERIODS) {
    ++s->large_periods;
  } else {
    s->ripple = POSCTL_WORST_RIPPLE;
  }
}

POSCTL_LOCAL void posctl_count_strikes(posctl_state* s) {
  if (s->ripple <= s->allowed_ripple) {
    s->strikes = 0;
  } else if (s->ripple > POSCTL_DYING * s->ripple_before) {
    ++s->strikes;
    if (s->ripple > POSCTL_GROWING * s->ripple_before) {
      ++s->strikes;
    }
  } else {
    if (s->strikes != 0u) {
      --s->strikes;
    }
  }
}

POSCTL_LOCAL void posctl_skip_moved_period(posctl_state* s) {
  if (!posctl_within(s->reference - s->period_reference, POSCTL_MOVED * s->reference)) {
    s->strikes = 0;
    s->probation_periods = 0;
  }
  s->period_reference = s->reference;
}

POSCTL_LOCAL void posctl_update_allowance(posctl_state* s) {
  if (s->trial_periods == 0u) {
    const posctl_real relapse = POSCTL_RELAPSE / 2 * (s->ripple + s->ripple_before);
    if (relapse < s->allowed_ripple) {
      s->allowed_ripple = relapse;
    }
  } else if (s->trial_periods == 2u) {
    s->allowed_ripple = POSCTL_HARM * (s->ripple > s->ripple_before ? s->ripple : s->ripple_before);
  } else {
    /* What is being measured is not ready, or has been taken. */
  }
}

POSCTL_LOCAL void posctl_advance_trial(posctl_state* s) {
  const posctl_config* cfg = posctl_config_of(s);
  if (s->trial_periods == 0u) {
    return;
  }
  --s->trial_periods;
  if (s->trial_periods == 0u) {
    posctl_set_mode(s, POSCTL_MODE_TRIAL, false);
    posctl_fade_out_from(s, s->fade);
  }
  if (s->trial_periods == 1u && (s->mode & POSCTL_MODES_NOT_PLAYING) == POSCTL_MODE_TRIAL) {
    s->fade_step = 1 / (posctl_real)cfg->memory;
  }
}

POSCTL_LOCAL void posctl_open_period(posctl_state* s) {
  const posctl_real harmless = posctl_harmless_ripple(s);
  if (s->allowed_ripple < harmless) {
    s->allowed_ripple = harmless;
  }
  s->ripple_before = s->ripple;
}

/* Starts a trial, or ends one in a fault. A memory that is not being played earns no strikes. */
POSCTL_LOCAL void posctl_act_on_strikes(posctl_state* s) {
  const posctl_config* cfg = posctl_config_of(s);
  if (posctl_in(s, POSCTL_MODES_NOT_PLAYING)) {
    s->strikes = 0;
  }
  if (s->strikes < POSCTL_MAX_STRIKES) {
    if (s->probation_periods != 0u) {
      --s->probation_periods;
    }
    return;
  }
  s->strikes = 0;
  if (!cfg->backs_off) {
    posctl_set_mode(s, POSCTL_MODE_ALARM, true);
  } else if (s->probation_periods != 0u) {
    posctl_fade_out_from(s, 1);
    posctl_set_mode(s, POSCTL_MODE_FAULT, true);
  } else {
    posctl_fade_out_from(s, 1);
    posctl_set_mode(s, POSCTL_MODE_TRIAL, true);
    s->trial_periods = POSCTL_TRIAL_PERIODS;
    s->probation_periods = POSCTL_PROBATION_PERIODS;
  }
}

/* Drops the memory's ripple, and keeps its mean, which carries the load. */
POSCTL_COLD POSCTL_LOCAL void posctl_forget(posctl_state* s) {
  const posctl_config* cfg = posctl_config_of(s);
  for (int32_t i = 0; i < cfg->memory; ++i) {
    s->memory[i] = s->level;
  }
  posctl_restart_guard(s, true);
}

POSCTL_COLD void posctl_clear_fault(posctl_state* s) {
  if (posctl_in(s, POSCTL_MODE_FAULT)) {
    posctl_forget(s);
  }
  posctl_set_mode(s, POSCTL_MODES_OF_FAULT, false);
}
