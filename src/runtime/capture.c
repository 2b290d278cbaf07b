posctl_real posctl_capture(posctl_state* s, uint32_t ticks) {
  const uint32_t interval = (ticks - s->capture) & POSCTL_TIMER_MASK;
  const uint32_t before = s->interval;
  const uint32_t history = s->history;
  uint32_t edges = 1;
  uint32_t each = interval;
  s->capture = ticks;
  s->history = 1;
  s->interval = history == 0u ? 0u : interval;
  if (s->interval == 0u) return s->events & POSCTL_EVENT_BAD ? 0 : s->speed;

  /* After steady intervals, one of 2, 3 or 4 times their length means that edges were missed. */
  if (history == 2u && !(s->mode & POSCTL_MODE_START)) {
    const uint32_t times = (interval + before / 2u) / before;
    if (times >= 2u && times <= 4u) each = interval / times;
    if (each != interval) edges = times;
  }
  if (each + before / 8u >= before && each <= before + before / 8u) {
    if (edges == 1u) s->history = 2;
    if (edges > 1u) posctl_skip(s, edges - 1u);
    s->interval = each;
    return (posctl_real)edges * POSCTL_SPEED_TICKS / (posctl_real)interval;
  }
  return POSCTL_SPEED_TICKS / (posctl_real)interval;
}
