/* Starting, the switches and the status. */

/* Goes back to what posctl_init() starts with: nothing, or the plant file's ripple. */
POSCTL_COLD POSCTL_LOCAL void posctl_reset_torques(posctl_state* s) {
  posctl_load(s->memory, posctl_preload, POSCTL_MEMORY);
  for (int32_t i = 0; i < POSCTL_ORDERS; ++i) {
    s->order[i].doubt = POSCTL_FIRST_DOUBT;
  }
}

/* What is played is about to change, so all that was seen of it is void. */
POSCTL_COLD POSCTL_LOCAL void posctl_start_over(posctl_state* s) {
  posctl_drop_baseline(s);
  posctl_restart_watch(s);
  posctl_set_flag(s, POSCTL_FLAG_DISTURBED, true);
  s->against = 0;
}

/* Tunes every order for the speed, with nothing seen of it yet. */
POSCTL_COLD POSCTL_LOCAL void posctl_init_orders(posctl_state* s) {
  s->node = 0;
  while (s->node < POSCTL_NODES - 2 &&
         POSCTL_ABS(s->speed) >= POSCTL_READ(posctl_speeds, s->node + 1)) {
    ++s->node;
  }
  posctl_find_node(s);
  for (int32_t i = 0; i < POSCTL_ORDERS; ++i) {
    posctl_order* order = &s->order[i];
    order->gain.re = 0;
    order->gain.im = 0;
    order->sum.re = 0;
    order->sum.im = 0;
    order->left.re = 0;
    order->left.im = 0;
    order->scatter = 0;
    order->rate = 0;
    order->safe_rate = 0;
    order->scan_rate = 1;
    order->tone = 1;
    posctl_look_up(s, i);
  }
}

POSCTL_COLD void posctl_init(posctl_state* s, posctl_real speed) {
  posctl_init_common(s, speed);
  s->flags = POSCTL_FLAG_FRESH;
  s->confirmed = s->speed;
  s->settled = s->speed;
  s->mean_speed = s->speed;
  s->speed_jitter = POSCTL_ABS(s->speed) / 100;
  s->direction = s->speed < 0 ? -1 : 1;
  s->periods_per_rad = s->direction * POSCTL_PERIODS_PER_RAD;
  s->share = 1;
  s->window_share = 1;
  s->within = 0;
  s->deferred = 0;
  s->nudge = 0;
  s->feedback = 0;
  s->catch_up = 0;
  s->settling = 0;
  s->recovery = 0;
  s->integral = 0;
  s->behind = 0;
  s->loop_error = 0;
  s->elapsed = 0;
  s->turned = 0;
  s->level.all = 0;
  s->before.orders = 0;
  s->before.all = 0;
  s->baseline.orders = 0;
  s->baseline.all = 0;
  s->count = 0;
  s->position[0] = 0;
  s->position[1] = 0;
  s->chore = 0;
  s->chore_order = 0;
  posctl_init_orders(s);
  posctl_prime(s);
  posctl_reset_torques(s);
  posctl_drop_baseline(s);
  posctl_open_window(s);
  posctl_start_over(s);
#if POSCTL_HAS_CALIBRATION
  for (int32_t i = 0; i < POSCTL_SENSOR_ORDERS; ++i) {
    s->error[i].kept.re = POSCTL_READ(posctl_preload_error, 2 * i);
    s->error[i].kept.im = POSCTL_READ(posctl_preload_error, 2 * i + 1);
  }
  posctl_use_kept_error(s);
  s->calibration.here = 0;
  s->calibration.found = 0;
  s->calibration.speed = 0;
  s->calibration.windows_left = 0;
  s->calibration.stage = 0;
  s->calibration.patience = 0;
  posctl_set_mode(s, POSCTL_MODE_CALIBRATED, POSCTL_USES_PRELOADED_ERROR);
#endif
}

void posctl_set_compensation(posctl_state* s, int on) {
  posctl_set_mode(s, POSCTL_MODE_OFF, on == 0);
}

POSCTL_COLD POSCTL_LOCAL void posctl_forget(posctl_state* s) {
  posctl_reset_torques(s);
  posctl_start_over(s);
}

#if POSCTL_HAS_CALIBRATION
POSCTL_COLD void posctl_calibrate(posctl_state* s) {
  posctl_abandon_calibration(s);
  posctl_clear_fault(s);
  posctl_start_over(s);
  posctl_begin_calibration(s);
}
#endif

POSCTL_COLD unsigned posctl_status(const posctl_state* s) {
  const posctl_real noise = POSCTL_QUANTUM / 10; /* below it, windows differ by chance */
  unsigned status =
      posctl_common_status(s, POSCTL_ABS(s->reference), POSCTL_ABS(s->mean_speed), noise * noise);
  const bool suspect = posctl_flagged(s, POSCTL_FLAG_HARMFUL) || s->suspicion != 0u || s->share < 1;
  if ((status & POSCTL_CONVERGED) != 0u && suspect) {
    status &= ~(unsigned)POSCTL_CONVERGED;
    if (!posctl_in(s, POSCTL_MODE_FROZEN)) {
      status |= POSCTL_LEARNING;
    }
  }
  return status | ((s->events & POSCTL_EVENT_CLIPPED) != 0u ? (unsigned)POSCTL_SATURATED : 0u);
}
