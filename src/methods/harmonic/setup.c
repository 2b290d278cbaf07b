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

POSCTL_COLD void posctl_init(posctl_state* s, posctl_real speed) {
  posctl_init_common(s, speed);
  s->flags = POSCTL_FLAG_FRESH;
  s->settled = s->pace = s->speed;
  s->unrest = POSCTL_ABS(s->speed) / 100;
  s->direction = s->speed < 0 ? -1 : 1;
  s->share = s->window_share = 1;
  s->within = s->owed = s->nudge = s->feedback = s->catch_up = s->settling = 0;
  s->recovery = s->integral = s->behind = s->loop_error = s->elapsed = s->turned = 0;
  s->level.all = s->before.orders = s->before.all = s->baseline.orders = s->baseline.all = 0;
  s->count = s->position[0] = s->position[1] = 0;
  s->chore = s->chore_order = 0;
  s->node = 0;
  while (s->node < POSCTL_NODES - 2 &&
         POSCTL_ABS(s->speed) >= POSCTL_READ(posctl_speeds, s->node + 1)) {
    ++s->node;
  }
  for (int32_t i = 0; i < POSCTL_ORDERS; ++i) {
    posctl_order* order = &s->order[i];
    order->gain.re = order->gain.im = order->sum.re = order->sum.im = 0;
    order->left.re = order->left.im = order->scatter = order->rate = order->safe_rate = 0;
    order->scan_rate = order->tone = 1;
    posctl_look_up(s, i);
  }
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
  s->calibration.here = s->calibration.correction = s->calibration.speed = 0;
  s->calibration.windows_left = s->calibration.stage = s->calibration.patience = 0;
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
      posctl_common_status(s, POSCTL_ABS(s->reference), POSCTL_ABS(s->pace), noise * noise);
  const bool suspect = posctl_flagged(s, POSCTL_FLAG_HARMFUL) || s->suspicion != 0u || s->share < 1;
  if ((status & POSCTL_CONVERGED) != 0u && suspect) {
    status &= ~(unsigned)POSCTL_CONVERGED;
    if (!posctl_in(s, POSCTL_MODE_FROZEN)) {
      status |= POSCTL_LEARNING;
    }
  }
  return status | ((s->events & POSCTL_EVENT_CLIPPED) != 0u ? (unsigned)POSCTL_SATURATED : 0u);
}
