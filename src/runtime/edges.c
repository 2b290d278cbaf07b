POSCTL_COLD void posctl_init(posctl_state* s, posctl_real speed) {
  const posctl_config* cfg = posctl_config_of(s);
  posctl_init_common(s, speed);
  const posctl_real load = s->reference > 0 ? cfg->load : 0;
  s->output = posctl_clamp(cfg->steady * s->reference + load, cfg->min_output, cfg->max_output);
  s->idle = s->reference < (1 - POSCTL_RANGE_RIPPLE) * cfg->min_speed ? cfg->stall_time : 0;
  posctl_fade_out_from(s, 0);
  s->mean_error = 0;
  s->error_change = 0;
  s->trim = 0;
  s->start_integral = 0;
  s->start_error = 0;
  s->start_periods = 0;
#if POSCTL_HAS(can_run_away)
  s->overspeed.first_speed = 0;
#endif
#if POSCTL_HAS(captures)
  s->capture = 0;
  s->interval = 0;
  s->history = 0;
#endif
#if POSCTL_HAS(has_gap)
  posctl_set_mode(s, POSCTL_MODE_NO_GAP, cfg->has_gap);
#endif
#if POSCTL_HAS(preloads_widths)
  if (cfg->preloads_widths) {
    posctl_load(s->widths, cfg->measured_widths, cfg->memory);
    posctl_set_mode(s, POSCTL_MODE_CALIBRATED, true);
  }
#endif
#if POSCTL_HAS(corrects_widths)
  s->first_width = 0;
  (void)posctl_widths_known(s);
#endif
#if POSCTL_HAS(preloads)
  if (cfg->preloads) {
    posctl_load(s->memory, cfg->measured_ripple, cfg->memory);
  }
#endif
  /* What was measured counts from the index, unless the gap says where the zero is. */
  if (cfg->preloads && cfg->gap_spacing != cfg->memory) {
    s->mark = 0;
  }
  posctl_resume(s, cfg->load);
  posctl_restart_guard(s, !cfg->preloads);
}

posctl_real posctl_step(posctl_state* s, posctl_real reference, posctl_real speed) {
  const posctl_real asked = posctl_finite(reference);
  posctl_real measured = posctl_finite(speed);
#if POSCTL_HAS(has_gap)
  if (posctl_config_of(s)->has_gap) {
    measured = posctl_cross_gap(s, asked, measured);
  }
#endif
  return posctl_sample(s, asked, measured);
}

POSCTL_COLD void posctl_skip(posctl_state* s, uint32_t edges) {
  const posctl_config* cfg = posctl_config_of(s);
  const uint32_t cells = (uint32_t)cfg->memory;
  s->angle = (int32_t)(((uint32_t)s->angle + edges % cells) % cells);
  posctl_angle_jumped(s);
}

POSCTL_COLD void posctl_index(posctl_state* s) {
  if (!posctl_in(s, POSCTL_MODE_NO_GAP) && posctl_align(s)) {
    posctl_angle_jumped(s);
  }
}

POSCTL_COLD void posctl_set_compensation(posctl_state* s, int on) {
  const posctl_config* cfg = posctl_config_of(s);
  if (on == 0 && !posctl_in(s, POSCTL_MODE_OFF)) {
    s->level = posctl_mean(cfg, s->memory);
    s->memory_sum = 0;
    posctl_fade_out_from(s, 0);
  }
  posctl_set_mode(s, POSCTL_MODE_OFF, on == 0);
}

POSCTL_COLD unsigned posctl_status(const posctl_state* s) {
  const posctl_config* cfg = posctl_config_of(s);
  const posctl_real speed = posctl_bad_sample(s) ? s->reference : s->speed;
  const posctl_real noise = posctl_resolution(cfg, s->reference);
  unsigned status =
      posctl_common_status(s, s->reference, speed, (posctl_real)cfg->memory * noise * noise);
  if ((status & POSCTL_CONVERGED) != 0u && posctl_shows_harm(s)) {
    status ^= POSCTL_CONVERGED;
    if (!posctl_in(s, POSCTL_MODE_FROZEN)) {
      status |= POSCTL_LEARNING;
    }
  }
  if (s->output <= cfg->min_output || s->output >= cfg->max_output) {
    status |= POSCTL_SATURATED;
  }
  if (s->idle >= cfg->stall_time) {
    status &= ~(unsigned)POSCTL_BAD_SAMPLE;
  }
  return status;
}
