/* The residual: the torque that moved the shaft, less the torque that the user's loop asked for.
 *
 *   residual = INERTIA d(speed)/dt + DAMPING speed - feedback - load
 *
 * It is the ripple that the add-on has not cancelled, whatever the loop is and however unevenly the
 * shaft turns. The speed is the count's own. It and the feedback pass through the same two low-pass
 * stages, so they stay in step. */

/* What the loop in the plant file puts out, for a program that does not call posctl_total(). */
POSCTL_LOCAL posctl_real posctl_model_loop(posctl_state* s, posctl_real error, posctl_real dt) {
  if (POSCTL_USES_POSITION_GAIN) {
    s->behind = POSCTL_MAC(s->behind, dt, POSCTL_MAC(error, -POSCTL_POSITION_LEAK, s->behind));
    error = POSCTL_MAC(error, POSCTL_POSITION_GAIN, s->behind);
  }
  /* In an overload the real integrator is at its limit. */
  if (!posctl_flagged(s, POSCTL_FLAG_OVERLOAD)) {
    s->integral = POSCTL_MAC(s->integral, POSCTL_KI * dt, error);
  }
  posctl_real output = POSCTL_MAC(s->integral, POSCTL_KP, error);
  if (POSCTL_USES_KD) {
    output = POSCTL_MAC(output, POSCTL_KD / POSCTL_TICK, error - s->loop_error);
    s->loop_error = error;
  }
  return output;
}

/* Starts the filters in equilibrium. */
POSCTL_LOCAL void posctl_prime(posctl_state* s) {
  s->velocity[0] = s->speed;
  s->velocity[1] = s->speed;
  s->effort[0] = s->feedback;
  s->effort[1] = s->feedback;
  s->effort[2] = s->feedback;
  s->load = POSCTL_DAMPING * s->speed - s->feedback;
  s->other_load = s->load;
}

/* Takes a tick in which the shaft turned by `turned` rad, and moves the window on. Returns the
 * residual times the periods travelled onwards. Weighted so, its mean against an order is that
 * order's torque however the speed varies, and a shaft that sticks teaches nothing. */
POSCTL_LOCAL posctl_real posctl_observe(posctl_state* s, posctl_real turned, posctl_real dt) {
  const posctl_real share = s->bandwidth * dt;
  s->velocity[0] =
      POSCTL_MAC(s->velocity[0], s->bandwidth, POSCTL_MAC(turned, -dt, s->velocity[0]));
  const posctl_real acceleration = (s->velocity[0] - s->velocity[1]) * s->bandwidth;
  const posctl_real speed = POSCTL_MAC(s->velocity[1], dt / 2, acceleration); /* in mid tick */
  s->velocity[1] = POSCTL_MAC(s->velocity[1], dt, acceleration);

  s->effort[0] = POSCTL_MAC(s->effort[0], POSCTL_LAG_SHARE, s->feedback - s->effort[0]);
  s->effort[1] = POSCTL_MAC(s->effort[1], share, s->effort[0] - s->effort[1]);
  s->effort[2] = POSCTL_MAC(s->effort[2], share, s->effort[1] - s->effort[2]);

  const posctl_real torque = POSCTL_MAC(POSCTL_DAMPING * speed, POSCTL_INERTIA, acceleration);
  const posctl_real residual = torque - s->effort[2] - s->load;
  const posctl_real travel = speed * dt * s->periods_per_rad;
  s->progress = POSCTL_MAC(s->progress, travel, s->window_share);
  /* Only travel onwards counts. The weight is the gain of the load and of each amplitude: were it
   * negative while the shaft rocks back in a detent, their errors would grow. */
  const posctl_real weight = posctl_least((travel + POSCTL_ABS(travel)) / 2, POSCTL_MAX_TRAVEL);
  s->load = POSCTL_MAC(s->load, POSCTL_MAC(s->catch_up, POSCTL_LOAD_RATE, weight), residual);
  return residual * weight;
}
