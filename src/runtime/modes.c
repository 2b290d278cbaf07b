/* The bits of mode. */
enum {
  POSCTL_MODE_FROZEN = 1,                /* by posctl_set_learning() */
  POSCTL_MODE_OFF = 2,                   /* by posctl_set_compensation() */
  POSCTL_MODE_UNALIGNED = 4,             /* a restored memory is waiting for the index pulse */
  POSCTL_MODE_START = 8,                 /* the start-up loop is in charge */
  POSCTL_MODE_FAULT = 16,                /* backed off, until posctl_clear_fault() */
  POSCTL_MODE_TRIAL = 32,                /* backed off for a few periods, to compare */
  POSCTL_MODE_CALIBRATING = 64,          /* from posctl_calibrate() until it ends */
  POSCTL_MODE_MEASURING = 128,           /* a calibration is holding the input steady */
  POSCTL_MODE_UNTRUSTED = 256,           /* the sensor's unknown error may outweigh the ripple */
  POSCTL_MODE_NO_GAP = 512,              /* the gap in the wheel has not been found */
  POSCTL_MODE_CALIBRATED = 1024,         /* the sensor's error is known */
  POSCTL_MODE_CALIBRATION_FAILED = 2048, /* a fault that leaves the compensation running */
  POSCTL_MODE_ALARM = 4096,              /* harm, in a loop that is unstable if it backs off */
  POSCTL_MODE_TRIPPED = 8192,            /* the shaft ran away, and the output is cut */

  POSCTL_MODES_WITHOUT_ANGLE = POSCTL_MODE_UNALIGNED | POSCTL_MODE_NO_GAP,
  POSCTL_MODES_OF_FAULT =
      POSCTL_MODE_FAULT | POSCTL_MODE_CALIBRATION_FAILED | POSCTL_MODE_ALARM | POSCTL_MODE_TRIPPED,
  POSCTL_MODES_NOT_PLAYING = POSCTL_MODE_OFF | POSCTL_MODES_WITHOUT_ANGLE | POSCTL_MODE_START |
                             POSCTL_MODE_FAULT | POSCTL_MODE_TRIAL | POSCTL_MODE_CALIBRATING |
                             POSCTL_MODE_MEASURING,
  POSCTL_MODES_NOT_LEARNING = POSCTL_MODES_NOT_PLAYING | POSCTL_MODE_FROZEN | POSCTL_MODE_UNTRUSTED
};

/* The bits of events, which tell of the last sample. */
enum { POSCTL_EVENT_SAMPLE = 1, POSCTL_EVENT_BAD = 2, POSCTL_EVENT_CLIPPED = 4 };

enum {
  POSCTL_ENERGY_PERIODS = 8,     /* the length of energy: this period and the 7 before it */
  POSCTL_MAX_BAD_SET_POINTS = 32 /* after this many in a row, the set point is taken as zero */
};

/* A value is believed if it is within this factor of the one before. It is below 2, so that one
 * missed edge is not. */
#define POSCTL_MAX_JUMP POSCTL_REAL(1.74)
/* (a - b)^2 / (a b) for two values that are that factor apart. */
#define POSCTL_MAX_JUMP_SHARE ((POSCTL_MAX_JUMP - 1) * (POSCTL_MAX_JUMP - 1) / POSCTL_MAX_JUMP)

/* A set point that is this close to an end of the valid range, as a share, counts as inside. */
#define POSCTL_RANGE_ROUNDING POSCTL_REAL(1e-4)
/* Ripple may take the speed this far outside the valid range, as a share. */
#define POSCTL_RANGE_RIPPLE POSCTL_REAL(0.5)

/* The error is steady if its energies in the last periods are within this factor. */
#define POSCTL_STEADY_SPREAD POSCTL_REAL(4.0)
/* If each is below the one before, within this one, or slow learning would pass for none. */
#define POSCTL_FALLING_SPREAD POSCTL_REAL(1.25)

/* Whether any of these bits of mode is set. */
POSCTL_LOCAL bool posctl_in(const posctl_state* s, unsigned modes) {
  return (s->mode & modes) != 0u;
}

POSCTL_LOCAL bool posctl_bad_sample(const posctl_state* s) {
  return (s->events & POSCTL_EVENT_BAD) != 0u;
}

POSCTL_LOCAL void posctl_set_mode(posctl_state* s, unsigned modes, bool set) {
  s->mode = (uint16_t)(set ? s->mode | modes : s->mode & ~modes);
}

/* Whether x is within POSCTL_MAX_JUMP of the value before it, give or take the root of `slack`. The
 * jump that is allowed shrinks to nothing at cfg->speed_limit, so that one comparison refuses
 * NaN, infinity and all that is too large. x replaces that value: a real jump is believed a call
 * later. */
POSCTL_LOCAL bool posctl_plausible_jump(const posctl_config* cfg, posctl_real* before,
                                        posctl_real x, posctl_real slack) {
  const posctl_real shrink = POSCTL_MAX_JUMP_SHARE / (cfg->speed_limit * cfg->speed_limit);
  const posctl_real product = x * *before;
  const posctl_real jump = x - *before;
  *before = x;
  return POSCTL_MAC(-slack, jump, jump) <=
         product * POSCTL_MAC(POSCTL_MAX_JUMP_SHARE, -product, shrink);
}

/* The set point to follow: this one if it is believed, else the last that was, and in the end zero.
 */
POSCTL_LOCAL posctl_real posctl_screen_reference(posctl_state* s, posctl_real reference,
                                                 posctl_real slack) {
  const posctl_config* cfg = posctl_config_of(s);
  if (posctl_plausible_jump(cfg, &s->asked, reference, slack)) {
    s->bad_set_points = 0;
    return reference;
  }
  if (s->bad_set_points >= POSCTL_MAX_BAD_SET_POINTS) {
    return 0;
  }
  ++s->bad_set_points;
  return s->reference;
}

/* A negative energy stands for a period that has not been seen. */
POSCTL_COLD POSCTL_LOCAL void posctl_clear_energies(posctl_state* s) {
  for (int32_t i = 1; i < POSCTL_ENERGY_PERIODS; ++i) {
    s->energy[i] = -1;
  }
  s->energy[0] = 0;
  s->slot = 0;
}

POSCTL_LOCAL void posctl_init_common(posctl_state* s, posctl_real speed) {
  const posctl_config* cfg = posctl_config_of(s);
  s->reference = posctl_within(posctl_finite(speed), cfg->speed_limit) ? speed : 0;
  s->asked = s->reference;
  s->speed = s->reference;
  s->output = 0;
  s->angle = 0;
  s->mark = -1;
  s->mode = 0;
  s->events = 0;
  s->bad_set_points = 0;
  posctl_clear_energies(s);
  posctl_clear(s->memory, cfg->memory);
}

POSCTL_COLD void posctl_set_learning(posctl_state* s, int on) {
  posctl_set_mode(s, POSCTL_MODE_FROZEN, on == 0);
}

/* Whether the energies of the last 7 periods are alike. Below `quiet` it is all noise. */
POSCTL_LOCAL bool posctl_steady(const posctl_state* s, posctl_real quiet) {
  posctl_real least = s->energy[(s->slot + 1u) % POSCTL_ENERGY_PERIODS];
  posctl_real most = least;
  posctl_real spread = POSCTL_FALLING_SPREAD;
  for (unsigned i = 2; i < POSCTL_ENERGY_PERIODS; ++i) {
    const posctl_real energy = s->energy[(s->slot + i) % POSCTL_ENERGY_PERIODS];
    if (energy < least) {
      least = energy;
    } else {
      spread = POSCTL_STEADY_SPREAD;
    }
    if (energy > most) {
      most = energy;
    }
  }
  return least >= 0 && most <= spread * least + quiet;
}

/* `reference` and `speed` are compared with the valid range. A calibration may go below it. */
POSCTL_LOCAL unsigned posctl_common_status(const posctl_state* s, posctl_real reference,
                                           posctl_real speed, posctl_real quiet) {
  const posctl_config* cfg = posctl_config_of(s);
  unsigned status = 0;
  if (posctl_in(s, POSCTL_MODE_CALIBRATING)) {
    status |= POSCTL_CALIBRATING;
  } else if (reference < (1 - POSCTL_RANGE_ROUNDING) * cfg->min_speed ||
             reference > (1 + POSCTL_RANGE_ROUNDING) * cfg->max_speed ||
             speed < (1 - POSCTL_RANGE_RIPPLE) * cfg->min_speed ||
             speed > (1 + POSCTL_RANGE_RIPPLE) * cfg->max_speed) {
    status |= POSCTL_OUT_OF_RANGE;
  } else if (!posctl_in(s, POSCTL_MODES_NOT_PLAYING | POSCTL_MODE_UNTRUSTED | POSCTL_MODE_ALARM)) {
    if (s->bad_set_points == 0u && posctl_steady(s, quiet)) {
      status |= POSCTL_CONVERGED;
    } else if (!posctl_in(s, POSCTL_MODE_FROZEN)) {
      status |= POSCTL_LEARNING;
    } else {
      /* Frozen, it is not learning. */
    }
  } else {
    /* The memory is not at work, so it is neither. */
  }
  if (posctl_bad_sample(s)) {
    status |= POSCTL_BAD_SAMPLE;
  }
  if (s->bad_set_points != 0u) {
    status |= POSCTL_BAD_SET_POINT;
  }
  if (posctl_in(s, POSCTL_MODE_START)) {
    status |= POSCTL_STARTING;
  }
  if (posctl_in(s, POSCTL_MODES_WITHOUT_ANGLE)) {
    status |= POSCTL_UNALIGNED;
  }
  if (posctl_in(s, POSCTL_MODES_OF_FAULT)) {
    status |= POSCTL_FAULT;
  }
  if (posctl_in(s, POSCTL_MODE_CALIBRATED)) {
    status |= POSCTL_CALIBRATED;
  }
  return status;
}
