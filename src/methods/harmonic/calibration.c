/* The sensor reads angle + E(angle). E is a sum over the first POSCTL_SENSOR_ORDERS orders.
 *
 * In the measured angle E is the same at every speed, and the ripple's part falls as the speed
 * rises. So a calibration alternates slow stages, which learn the torque as usual, with fast ones,
 * which hold the torque and put what is left down to the sensor. The first and the last are slow.
 */

enum { POSCTL_PATIENCE = 8 }; /* windows of a stage that the shaft may spend off its speed */

/* A window is at the speed if the set point asked for this nearly the same angle, as a share. */
#define POSCTL_KEEPING_UP POSCTL_REAL(0.2)

/* E at the middle of a count, given a guess of it: the true angle is the reading less E. */
POSCTL_LOCAL posctl_real posctl_error_at(const posctl_state* s, uint64_t position,
                                         posctl_real guess) {
  const posctl_real offset = POSCTL_COUNT_ANGLE / 2 - guess;
  posctl_real sum = 0;
  POSCTL_UNROLL
  for (int32_t i = 0; i < POSCTL_SENSOR_ORDERS; ++i) {
    const posctl_complex p = posctl_phasor(posctl_phase(position, i) + posctl_offset(offset, i));
    sum = POSCTL_MAC(POSCTL_MAC(sum, s->error[i].now.re, p.re), -s->error[i].now.im, p.im);
  }
  return sum;
}

posctl_real posctl_angle_error(const posctl_state* s, uint32_t count) {
  const uint64_t position = posctl_position(s, posctl_counts_to(s, count));
  if (posctl_in(s, POSCTL_MODE_UNALIGNED)) {
    return 0;
  }
  return posctl_error_at(s, position, posctl_error_at(s, position, 0));
}

/* Goes back to the last good result. */
POSCTL_LOCAL void posctl_use_kept_error(posctl_state* s) {
  for (int32_t i = 0; i < POSCTL_SENSOR_ORDERS; ++i) {
    posctl_error* error = &s->error[i];
    error->now.re = error->kept.re;
    error->goal.re = error->kept.re;
    error->now.im = error->kept.im;
    error->goal.im = error->kept.im;
  }
  posctl_set_flag(s, POSCTL_FLAG_JUMPED, true);
}

POSCTL_LOCAL bool posctl_in_fast_stage(const posctl_state* s) {
  return posctl_in(s, POSCTL_MODE_MEASURING);
}

/* The stage's speed, in the direction in which the calibration began. */
POSCTL_LOCAL posctl_real posctl_stage_speed(const posctl_state* s) {
  const posctl_real speed = posctl_in_fast_stage(s) ? POSCTL_FAST_SPEED : POSCTL_SLOW_SPEED;
  return s->calibration.speed < 0 ? -speed : speed;
}

POSCTL_LOCAL void posctl_enter_stage(posctl_state* s, unsigned stage) {
  s->calibration.stage = (uint_least8_t)stage;
  s->calibration.windows_left = (uint16_t)POSCTL_READ_BITS(posctl_stage_windows, stage);
  s->calibration.patience = POSCTL_PATIENCE;
  posctl_set_mode(s, POSCTL_MODE_MEASURING, stage % 2u != 0u);
}

void posctl_abandon_calibration(posctl_state* s) {
  if (posctl_in(s, POSCTL_MODE_CALIBRATING)) {
    posctl_use_kept_error(s);
  }
  posctl_set_mode(s, POSCTL_MODE_CALIBRATING | POSCTL_MODE_MEASURING, false);
}

POSCTL_LOCAL void posctl_fail_calibration(posctl_state* s) {
  posctl_abandon_calibration(s);
  posctl_set_mode(s, POSCTL_MODE_CALIBRATION_FAILED, true);
}

/* From the last set point. */
POSCTL_LOCAL void posctl_begin_calibration(posctl_state* s) {
  s->calibration.speed = posctl_clamp(s->reference, -POSCTL_MAX_SPEED, POSCTL_MAX_SPEED);
  for (int32_t i = 0; i < POSCTL_ORDERS; ++i) {
    s->order[i].doubt = POSCTL_FULL_DOUBT;
  }
  posctl_set_mode(s, POSCTL_MODE_FROZEN | POSCTL_MODE_OFF, false);
  posctl_set_mode(s, POSCTL_MODE_CALIBRATING, true);
  posctl_enter_stage(s, 0);
}

posctl_real posctl_calibration_speed(const posctl_state* s) {
  return posctl_in(s, POSCTL_MODE_CALIBRATING) ? s->calibration.speed : s->reference;
}

/* Moves the set point towards the stage's speed, over `seconds`. */
POSCTL_LOCAL void posctl_steer_calibration(posctl_state* s, posctl_real seconds) {
  const posctl_real most = POSCTL_CALIBRATION_RAMP * seconds;
  const posctl_real goal = posctl_stage_speed(s);
  const posctl_real way = goal - s->calibration.speed;
  if (POSCTL_ABS(way) > most) {
    s->calibration.speed += way > 0 ? most : -most;
    posctl_set_flag(s, POSCTL_FLAG_DISTURBED, true);
  } else {
    s->calibration.speed = goal;
  }
}

/* Moves one order's correction towards its goal, so that the user's loop sees no step. A set point
 * that is not the calibration's ends it, and so does a mode in which nothing is learned. */
POSCTL_LOCAL void posctl_tend_calibration(posctl_state* s, int32_t i) {
  const posctl_real slack = (POSCTL_SLOW_SPEED + POSCTL_ABS(s->calibration.speed)) / 4;
  if (POSCTL_ABS(s->reference - s->calibration.speed) > slack ||
      posctl_in(s, POSCTL_MODE_FROZEN | POSCTL_MODE_OFF | POSCTL_MODE_FAULT)) {
    posctl_fail_calibration(s);
    return;
  }
  if (i < POSCTL_SENSOR_ORDERS) {
    posctl_error* error = &s->error[i];
    error->now.re = POSCTL_MAC(error->now.re, POSCTL_EASING, error->goal.re - error->now.re);
    error->now.im = POSCTL_MAC(error->now.im, POSCTL_EASING, error->goal.im - error->now.im);
  }
}

/* Puts one order's residual over a fast window down to the sensor. The correction eases in while
 * the next window's taper is still low. The first two of a stage take all that they find, and the
 * others 1/2, 1/3 and so on, which is a running mean of the noise. */
POSCTL_LOCAL void posctl_correct_error(posctl_state* s, int32_t i, posctl_complex residual) {
  if (i >= POSCTL_SENSOR_ORDERS) {
    return;
  }
  const uint32_t earlier =
      POSCTL_READ_BITS(posctl_stage_windows, s->calibration.stage) - s->calibration.windows_left;
  const posctl_real share = earlier > 1u ? 1 / (posctl_real)earlier : 1;
  const posctl_real re = POSCTL_READ(posctl_error_gains, 2 * i);
  const posctl_real im = POSCTL_READ(posctl_error_gains, 2 * i + 1) * s->direction;
  const posctl_real found_re = re * residual.re - im * residual.im;
  const posctl_real found_im = re * residual.im + im * residual.re;
  posctl_complex* goal = &s->error[i].goal;
  if (i == 0) {
    s->calibration.found = 0;
  }
  s->calibration.found += posctl_square(found_re, found_im);
  goal->re = POSCTL_MAC(goal->re, share, found_re);
  goal->im = POSCTL_MAC(goal->im, share, found_im);
  if (!(posctl_square(goal->re, goal->im) <= POSCTL_MAX_ERROR * POSCTL_MAX_ERROR)) {
    posctl_fail_calibration(s);
  }
}

POSCTL_LOCAL void posctl_finish_calibration(posctl_state* s) {
  if (s->calibration.found > POSCTL_SETTLED_ERROR * POSCTL_SETTLED_ERROR) {
    posctl_fail_calibration(s);
    return;
  }
  for (int32_t i = 0; i < POSCTL_SENSOR_ORDERS; ++i) {
    s->error[i].kept.re = s->error[i].now.re;
    s->error[i].kept.im = s->error[i].now.im;
  }
  posctl_set_mode(s, POSCTL_MODE_CALIBRATING, false);
  posctl_set_mode(s, POSCTL_MODE_CALIBRATED, true);
}

/* At the end of each window. One that ended short of its angle is a stall. */
POSCTL_LOCAL void posctl_advance_calibration(posctl_state* s) {
  posctl_calibration* calibration = &s->calibration;
  if (s->progress < POSCTL_REAL(0.9) || calibration->patience == 0u) {
    posctl_fail_calibration(s);
  } else if (calibration->speed != posctl_stage_speed(s)) {
    /* It is still on its way there. */
  } else if (POSCTL_ABS(s->asked_for - 1) > POSCTL_KEEPING_UP ||
             posctl_in(s, POSCTL_MODE_UNALIGNED) ||
             (posctl_in_fast_stage(s) && posctl_flagged(s, POSCTL_FLAG_DISTURBED))) {
    --calibration->patience;
  } else if (calibration->windows_left > 1u) {
    --calibration->windows_left;
  } else if (calibration->stage + 1 < POSCTL_STAGES) {
    posctl_enter_stage(s, calibration->stage + 1u);
  } else {
    posctl_finish_calibration(s);
  }
}
