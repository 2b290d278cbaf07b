/* The values of history. */
enum { POSCTL_NO_EDGE, POSCTL_ONE_EDGE, POSCTL_STEADY_EDGES };

enum {
  POSCTL_MAX_MISSED_EDGES = 3, /* in a row, that are noticed */
  POSCTL_ALIKE_PARTS = 8       /* two intervals are alike within one part in this many */
};

posctl_real posctl_capture(posctl_state* s, uint32_t ticks) {
  const posctl_config* cfg = posctl_config_of(s);
  const uint32_t interval = (ticks - s->capture) & cfg->timer_mask;
  const uint32_t before = s->interval;
  const uint32_t history = s->history;
  uint32_t edges = 1;
  uint32_t each = interval;
  s->capture = ticks;
  s->history = POSCTL_ONE_EDGE;
  s->interval = history == POSCTL_NO_EDGE ? 0u : interval;
  if (s->interval == 0u) {
    return posctl_bad_sample(s) ? 0 : s->speed;
  }

  /* After steady intervals, one of a few times their length means that edges were missed. On a
   * wheel with a gap, the step sees to that. */
  if (cfg->missing_edges == 0 && history == POSCTL_STEADY_EDGES &&
      !posctl_in(s, POSCTL_MODE_START)) {
    const uint32_t times = (interval + before / 2u) / before;
    if (times >= 2u && times <= POSCTL_MAX_MISSED_EDGES + 1u) {
      each = interval / times;
    }
    if (each != interval) {
      edges = times;
    }
  }
  const uint32_t tolerance = before / POSCTL_ALIKE_PARTS;
  if (each + tolerance >= before && each <= before + tolerance) {
    if (edges == 1u) {
      s->history = POSCTL_STEADY_EDGES;
    }
    if (edges > 1u) {
      posctl_skip(s, edges - 1u);
    }
    s->interval = each;
    return (posctl_real)edges * cfg->speed_ticks / (posctl_real)interval;
  }
  return cfg->speed_ticks / (posctl_real)interval;
}
