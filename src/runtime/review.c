/* Holds the speed while the method's own feedback is off: a PI on the mean error of a period, which
 * neither ripple nor misplaced edges change. For the plant 1 / (steady + inertia s) behind a dead
 * time t, Skogestad's SIMC rule gives kp = inertia / (2 t), and for ki the larger of steady / (2 t)
 * and kp / (8 t). Here ki is their sum, with the first halved, to outlast the error in gain that
 * made the law fail. t is the time of a period, and the plant's own lag. */
POSCTL_LOCAL void posctl_find_trim(posctl_state* s) {
  const posctl_config* cfg = posctl_config_of(s);
  const posctl_real speed = POSCTL_ABS(s->reference);
  const posctl_real per_angle = 1 / POSCTL_MAC(cfg->period, cfg->trim_lag, speed);
  const posctl_real kp = cfg->inertia / 2 * speed;
  const posctl_real ki = POSCTL_MAC(cfg->period * cfg->steady / 4, cfg->period / 8 * kp, per_angle);
  s->trim = per_angle * POSCTL_MAC(kp * s->error_change, ki, s->mean_error);
}

/* No further than the actuator can follow, so that the bias cannot wind up. */
POSCTL_LOCAL void posctl_apply_trim(posctl_state* s) {
  const posctl_config* cfg = posctl_config_of(s);
  s->bias += posctl_clamp(s->trim, cfg->min_output - s->output, cfg->max_output - s->output);
  s->trim = 0;
}

/* What has to be done once a period, in this order. */
enum {
  POSCTL_CLOSE_PERIOD,
  POSCTL_FIND_TRIM,
  POSCTL_APPLY_TRIM,
  POSCTL_RECORD_PERIOD,
  POSCTL_MEASURE_MEMORY,
  POSCTL_CHECK_MEMORY_SIZE,
  POSCTL_COUNT_STRIKES,
  POSCTL_SKIP_MOVED_PERIOD,
  POSCTL_UPDATE_ALLOWANCE,
  POSCTL_ADVANCE_TRIAL,
  POSCTL_ACT_ON_STRIKES,
  POSCTL_OPEN_PERIOD,
  POSCTL_REVIEW_TASKS
};

/* Does one of those in each of the first steps of a period, so that no step is long. In a period
 * that has too few steps, each does several. */
POSCTL_LOCAL void posctl_review(posctl_state* s) {
  const posctl_config* cfg = posctl_config_of(s);
  const int32_t each_step = (POSCTL_REVIEW_TASKS - 1) / cfg->memory + 1;
  for (int32_t i = 0; i < each_step; ++i) {
    switch (s->angle * each_step + i) {
      case POSCTL_CLOSE_PERIOD:
        posctl_close_period(s);
        break;
      case POSCTL_FIND_TRIM:
        if (posctl_in(s, POSCTL_MODES_TRIMMED)) {
          posctl_find_trim(s);
        }
        break;
      case POSCTL_APPLY_TRIM:
        posctl_apply_trim(s);
        break;
      case POSCTL_RECORD_PERIOD:
        posctl_record_period(s);
        break;
      case POSCTL_MEASURE_MEMORY:
        posctl_measure_memory(s);
        break;
      case POSCTL_CHECK_MEMORY_SIZE:
        posctl_check_memory_size(s);
        break;
      case POSCTL_COUNT_STRIKES:
        posctl_count_strikes(s);
        break;
      case POSCTL_SKIP_MOVED_PERIOD:
        posctl_skip_moved_period(s);
        break;
      case POSCTL_UPDATE_ALLOWANCE:
        posctl_update_allowance(s);
        break;
      case POSCTL_ADVANCE_TRIAL:
        posctl_advance_trial(s);
        break;
      case POSCTL_ACT_ON_STRIKES:
        posctl_act_on_strikes(s);
        break;
      case POSCTL_OPEN_PERIOD:
        posctl_open_period(s);
        break;
      default:
        break;
    }
  }
}
