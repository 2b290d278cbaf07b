/* The method `harmonic` learns a torque against angle, and plays the input that cancels it. In each
 * tick, for each order, with the phasor p = exp(j order 2 pi angle / period):
 *
 *   c += gain residual conj(p) travel,   add-on += Re(play c p) */

/* A given speed is accepted if it has moved by no more than this many times its usual change. */
#define POSCTL_MAX_SPEED_JUMP POSCTL_REAL(6.0)
/* The usual change is a mean over about 32 ticks. */
#define POSCTL_JITTER_SHARE POSCTL_REAL(0.03125)
/* A tick of this many time constants of the residual's stages is a pause. At 2 they are unstable.
 */
#define POSCTL_LONGEST_STEP POSCTL_REAL(1.6)
/* The time constants that they are given to settle after one. */
#define POSCTL_SETTLING POSCTL_REAL(6.0)
/* The add-on opposes the loop by at most this many times the loop's distance from a limit. */
#define POSCTL_GIVE_WAY POSCTL_REAL(4.0)
/* An output of the loop beyond this is no number to add to. */
#define POSCTL_WILD_OUTPUT POSCTL_REAL(1e12)

/* Takes the given speed if it is accepted. Each one that is refused widens what is by a sixth, so
 * a real jump is soon followed. Returns the events. */
POSCTL_LOCAL uint_least8_t posctl_take_speed(posctl_state* s, posctl_real speed) {
  const posctl_real most = POSCTL_MAC(POSCTL_QUANTUM, POSCTL_MAX_SPEED_JUMP, s->speed_jitter);
  const posctl_real change = POSCTL_ABS(speed - s->speed);
  if (!(POSCTL_ABS(speed) <= POSCTL_SPEED_LIMIT)) {
    return POSCTL_EVENT_BAD;
  }
  s->speed_jitter = POSCTL_MAC(s->speed_jitter, POSCTL_JITTER_SHARE,
                               posctl_least(change, most) - s->speed_jitter);
  if (change > most) {
    return POSCTL_EVENT_BAD;
  }
  s->speed = speed;
  return 0;
}

/* The set point drives nothing here, so any that is possible is accepted at once. */
POSCTL_LOCAL void posctl_take_set_point(posctl_state* s, posctl_real reference) {
  if (POSCTL_ABS(reference) <= POSCTL_SPEED_LIMIT) {
    s->reference = reference;
    s->bad_set_points = 0;
  } else if (s->bad_set_points < POSCTL_MAX_BAD_SET_POINTS) {
    ++s->bad_set_points;
  } else {
    s->reference = 0;
  }
}

/* Follows the count. Returns the corrected angle that the shaft has turned by, rad. */
POSCTL_LOCAL posctl_real posctl_track(posctl_state* s, uint32_t count, posctl_real dt) {
  const int32_t moved = posctl_counts_to(s, count);
  posctl_real turned = (posctl_real)moved * POSCTL_COUNT_ANGLE;
  s->count = count;
  posctl_move(s, moved);
  /* Played at the count itself, the waveform would mix the rounding down to where the loop answers
   * it. So the angle moves on between counts, but never leaves the present one. */
  s->within =
      posctl_clamp(POSCTL_MAC(s->within - turned, s->mean_speed, dt), 0, POSCTL_COUNT_ANGLE);
#if POSCTL_HAS_CALIBRATION
  turned += s->calibration.here;
  s->calibration.here = posctl_error_at(s, posctl_position(s, 0), s->calibration.here);
  turned -= s->calibration.here;
#endif
  return turned;
}

/* For a tick that says nothing of how the shaft moves. The first has no input before it. */
POSCTL_LOCAL void posctl_skip_tick(posctl_state* s) {
  if (posctl_flagged(s, POSCTL_FLAG_UNPRIMED)) {
    posctl_prime(s);
  }
  posctl_set_flag(s, POSCTL_FLAG_UNPRIMED, posctl_flagged(s, POSCTL_FLAG_FRESH));
  posctl_set_flag(
      s, POSCTL_FLAG_FRESH | POSCTL_FLAG_JUMPED | POSCTL_FLAG_LEARNING | POSCTL_FLAG_SUMMING,
      false);
  s->settling = POSCTL_SETTLING;
}

/* The noise of one tick's residual cancels that of the next, so none may be lost for a glitch. With
 * a speed that is not accepted it is put off, and it is dropped only if another such follows. */
POSCTL_LOCAL posctl_real posctl_residual_to_learn(posctl_state* s, posctl_real weighted) {
  const posctl_real deferred = s->deferred;
  s->deferred = s->events != 0u ? weighted : 0;
  return s->events != 0u ? 0 : weighted + deferred;
}

/* Adds `to_learn` to each order's amplitude and `to_sum` to its sum, and returns the add-on. */
POSCTL_LOCAL posctl_real posctl_learn_and_play(posctl_state* s, posctl_real to_learn,
                                               posctl_real to_sum) {
  /* From the count's edge: the angle that the residual belongs to, and the one at which this tick's
   * input will act. */
  posctl_real then =
      POSCTL_MAC(POSCTL_COUNT_ANGLE / 2, -s->stage_lag, s->velocity[0] + s->velocity[1]);
  posctl_real next = POSCTL_MAC(s->within, POSCTL_LEAD_TIME, s->mean_speed);
#if POSCTL_HAS_CALIBRATION
  then -= s->calibration.here;
  next -= s->calibration.here;
#endif
  if (!(POSCTL_ABS(then) + POSCTL_ABS(next) < POSCTL_MAX_OFFSET)) {
    return 0;
  }

  const uint64_t position = posctl_position(s, 0);
  posctl_real sum = s->nudge;
  for (int32_t i = 0; i < POSCTL_ORDERS; ++i) {
    posctl_order* order = &s->order[i];
    posctl_real* c = &s->memory[2 * i];
    const uint32_t edge = posctl_phase(position, i);
    const posctl_complex p = posctl_phasor(edge + posctl_offset(then, i));
    const posctl_complex q = posctl_phasor(edge + posctl_offset(next, i));
    const posctl_complex gain = order->gain;
    const posctl_complex play = order->tuning.play;
    const posctl_real re = POSCTL_MAC(c[0], to_learn, POSCTL_MAC(gain.re * p.re, gain.im, p.im));
    const posctl_real im = POSCTL_MAC(c[1], to_learn, POSCTL_MAC(gain.im * p.re, -gain.re, p.im));
    c[0] = re;
    c[1] = im;
    order->sum.re = POSCTL_MAC(order->sum.re, to_sum, p.re);
    order->sum.im = POSCTL_MAC(order->sum.im, -to_sum, p.im);
    sum = POSCTL_MAC(sum, play.re, POSCTL_MAC(re * q.re, -im, q.im));
    sum = POSCTL_MAC(sum, -play.im, POSCTL_MAC(re * q.im, im, q.re));
  }
  return sum;
}

posctl_real posctl_update_timed(posctl_state* s, uint32_t count, posctl_real reference,
                                posctl_real speed, posctl_real dt) {
  s->events = posctl_take_speed(s, posctl_finite(speed));
  posctl_take_set_point(s, posctl_finite(reference));
  if (!(dt > 0 && posctl_finite(dt) * s->bandwidth < POSCTL_LONGEST_STEP)) {
    dt = POSCTL_TICK;
    posctl_set_flag(s, POSCTL_FLAG_JUMPED, true);
  }
  const posctl_real smoothing = dt / (POSCTL_HOLD_TIME + dt);
  s->mean_speed = POSCTL_MAC(s->mean_speed, smoothing, s->speed - s->mean_speed);
  s->elapsed += dt;
  const posctl_real turned = posctl_track(s, count, dt);

  posctl_real to_learn = 0;
  posctl_real to_sum = 0;
  if (posctl_flagged(s, POSCTL_FLAG_FRESH | POSCTL_FLAG_UNPRIMED | POSCTL_FLAG_JUMPED) ||
      POSCTL_ABS(turned) > POSCTL_MAC(POSCTL_COUNT_SLACK, POSCTL_SPEED_LIMIT, dt)) {
    posctl_skip_tick(s);
  } else {
    const posctl_real weighted = posctl_observe(s, turned, dt);
    /* The sums are tapered, or the noise at a window's ends would swamp them. */
    const posctl_real arch = POSCTL_MAC(s->progress, -s->progress, s->progress);
    if (posctl_flagged(s, POSCTL_FLAG_SUMMING)) {
      to_sum = arch * arch * weighted;
    }
    if (posctl_may_learn(s)) {
      to_learn = posctl_residual_to_learn(s, weighted);
    }
    s->turned += turned;
  }
  /* In every tick: at a round speed, every seventh would meet the same part of the rounding. */
  const posctl_real error = s->confirmed - s->speed;
  s->squares = POSCTL_MAC(s->squares, error, error);
  if (posctl_flagged(s, POSCTL_FLAG_TOLD)) {
    posctl_set_flag(s, POSCTL_FLAG_TOLD, false);
  } else {
    s->feedback = posctl_model_loop(s, s->reference - s->speed, dt);
  }
  posctl_do_chore(s);

  posctl_real sum = s->share * posctl_learn_and_play(s, to_learn, to_sum);
  if (posctl_in(s, POSCTL_MODE_OFF | POSCTL_MODE_UNALIGNED)) {
    sum = 0;
  }
  if (!(POSCTL_ABS(sum) <= POSCTL_MAX_ADDED)) {
    sum = sum > 0 ? POSCTL_MAX_ADDED : -POSCTL_MAX_ADDED;
    s->events |= POSCTL_EVENT_CLIPPED;
  }
  s->output = sum;
  return sum;
}

posctl_real posctl_update(posctl_state* s, uint32_t count, posctl_real reference,
                          posctl_real speed) {
  return posctl_update_timed(s, count, reference, speed, POSCTL_TICK);
}

posctl_real posctl_total(posctl_state* s, posctl_real pi_output) {
  const posctl_real asked =
      POSCTL_ABS(posctl_finite(pi_output)) <= POSCTL_WILD_OUTPUT ? pi_output : 0;
  const posctl_real loop = posctl_clamp(asked, POSCTL_MIN_OUTPUT, POSCTL_MAX_OUTPUT);
  /* The add-on gives way as the loop nears a limit, so that a stalled shaft gets all there is. */
  const posctl_real added = posctl_clamp(s->output, POSCTL_GIVE_WAY * (loop - POSCTL_MAX_OUTPUT),
                                         POSCTL_GIVE_WAY * (loop - POSCTL_MIN_OUTPUT));
  const posctl_real total = posctl_clamp(loop + added, POSCTL_MIN_OUTPUT, POSCTL_MAX_OUTPUT);
  if (total <= POSCTL_MIN_OUTPUT || total >= POSCTL_MAX_OUTPUT) {
    s->events |= POSCTL_EVENT_CLIPPED;
  }
  s->feedback = total - s->output;
  posctl_set_flag(s, POSCTL_FLAG_TOLD, true);
  return total;
}
