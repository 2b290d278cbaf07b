/* The wheel lacks cfg->missing_edges edges in every cfg->gap_spacing, and the first edge after
 * that gap is at a multiple of the spacing.
 *
 * An interval is the gap if it is nearer to the gap's length than to a whole one, and not over half
 * as long again. A gap in the wrong place, or none in the right one, means that edges were lost;
 * then the next gap is awaited. At the gap, a sample is made up for each missing edge. Returns the
 * speed for this one. */
POSCTL_LOCAL posctl_real posctl_cross_gap(posctl_state* s, posctl_real reference,
                                          posctl_real speed) {
  const posctl_config* cfg = posctl_config_of(s);
  const posctl_real places = (posctl_real)(cfg->missing_edges + 1);
  const bool found = (places + 1) / 2 * speed < s->speed && s->speed < 3 * places / 2 * speed;
  const int32_t past = (s->angle + cfg->missing_edges) % cfg->gap_spacing;
  if (posctl_in(s, POSCTL_MODE_NO_GAP)) {
    if (!found) {
      return speed;
    }
    s->angle += 2 * past < cfg->gap_spacing ? -past : cfg->gap_spacing - past;
    s->angle = posctl_wrap(cfg, s->angle) % cfg->memory;
    posctl_set_mode(s, POSCTL_MODE_NO_GAP, false);
  } else if (found != (past == 0)) {
    posctl_back_off(s, POSCTL_MODE_NO_GAP);
    posctl_angle_jumped(s);
    return speed;
  } else {
    if (!found) {
      return speed;
    }
  }
  for (int32_t i = 0; i < cfg->missing_edges; ++i) {
    (void)posctl_sample(s, reference, places * speed);
  }
  return places * speed;
}
