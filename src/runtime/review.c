/* Holds the speed while the method's own feedback is off: a PI on the mean error of a period, which
 * neither ripple nor misplaced edges change. For the plant 1 / (steady + inertia s) behind a dead
 * time t, Skogestad's SIMC rule gives kp = inertia / (2 t), and for ki the larger of steady / (2 t)
 * and kp / (8 t). Here ki is their sum, with the first halved, to outlast the error in gain that
 * made the law fail. t is the time of a period, and the plant's own lag. */
POSCTL_LOCAL void posctl_find_trim(posctl_state* s) {
  const posctl_real speed = POSCTL_ABS(s->reference);
  const posctl_real per_angle = 1 / POSCTL_MAC(POSCTL_PERIOD, POSCTL_TRIM_LAG, speed);
  const posctl_real kp = POSCTL_INERTIA / 2 * speed;
  const posctl_real ki =
      POSCTL_MAC(POSCTL_PERIOD * POSCTL_STEADY / 4, POSCTL_PERIOD / 8 * kp, per_angle);
  s->trim = per_angle * POSCTL_MAC(kp * s->error_change, ki, s->mean_error);
}

/* No further than the actuator can follow, so that the bias cannot wind up. */
POSCTL_LOCAL void posctl_apply_trim(posctl_state* s) {
  s->bias += posctl_clamp(s->trim, POSCTL_MIN_OUTPUT - s->output, POSCTL_MAX_OUTPUT - s->output);
  s->trim = 0;
}

/* What has to be done once a period, in this order. */
enum {
  POSCTL_CLOSE_PERIOD,
  POSCTL_FIND_TRIM,
  POSCTL_APPLY_TRIM,
  POSCTL_RECORD_PERIOD,
  POSCTL_MEASURE_MEMORY,
  POSCTL_WEIGH_MEMORY,
  POSCTL_COUNT_STRIKES,
  POSCTL_EXCUSE_SET_POINT,
  POSCTL_UPDATE_ALLOWANCE,
  POSCTL_ADVANCE_TRIAL,
  POSCTL_PASS_VERDICT,
  POSCTL_OPEN_PERIOD,
  POSCTL_CHORES
};

/* Does one of those in each of the first steps of a period, so that no step is long. In a period
 * that has too few steps, each does several. */
POSCTL_LOCAL void posctl_review(posctl_state* s) {
  const int32_t each_step = (POSCTL_CHORES - 1) / POSCTL_MEMORY + 1;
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
      case POSCTL_WEIGH_MEMORY:
        posctl_weigh_memory(s);
        break;
      case POSCTL_COUNT_STRIKES:
        posctl_count_strikes(s);
        break;
      case POSCTL_EXCUSE_SET_POINT:
        posctl_excuse_set_point(s);
        break;
      case POSCTL_UPDATE_ALLOWANCE:
        posctl_update_allowance(s);
        break;
      case POSCTL_ADVANCE_TRIAL:
        posctl_advance_trial(s);
        break;
      case POSCTL_PASS_VERDICT:
        posctl_pass_verdict(s);
        break;
      case POSCTL_OPEN_PERIOD:
        posctl_open_period(s);
        break;
      default:
        break;
    }
  }
}
