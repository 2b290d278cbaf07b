/* The columns of the schedule. */
enum {
  POSCTL_COLUMN_KP,
  POSCTL_COLUMN_KI,
  POSCTL_COLUMN_GAIN,
  POSCTL_COLUMN_LEAD,
  POSCTL_COLUMN_INERTIA,
  POSCTL_COLUMN_MODEL_LAG,
  POSCTL_COLUMN_HOLD,
  POSCTL_COLUMN_F /* and after F, Q up to its middle tap */
};

/* A place between two rows of the schedule. */
typedef struct {
  const posctl_real* row;
  const posctl_real* next_row;
  int32_t node;
  posctl_real share;
} posctl_place;

/* A binary search. The table of speeds is padded, so that the time does not depend on the nodes. */
POSCTL_LOCAL int32_t posctl_node(const posctl_config* cfg, posctl_real speed) {
  const posctl_real* low = cfg->speeds;
  POSCTL_UNROLL
  for (int32_t i = cfg->halvings - 1; i >= 0; --i) {
    if (speed >= POSCTL_READ(low, 1 << i)) {
      low += 1 << i;
    }
  }
  return low - cfg->speeds < cfg->nodes - 2 ? (int32_t)(low - cfg->speeds) : cfg->nodes - 2;
}

POSCTL_LOCAL posctl_place posctl_look_up(const posctl_config* cfg, posctl_real speed) {
  const int32_t low = posctl_node(cfg, speed);
  posctl_place place;
  place.row = &cfg->rows[cfg->columns * low];
  place.next_row = &place.row[cfg->columns];
  place.node = low;
  place.share =
      posctl_clamp((speed - POSCTL_READ(cfg->speeds, low)) /
                       (POSCTL_READ(cfg->speeds, low + 1) - POSCTL_READ(cfg->speeds, low)),
                   0, 1);
  return place;
}

POSCTL_LOCAL posctl_real posctl_at(posctl_place place, int32_t column) {
  const posctl_real low = POSCTL_READ(place.row, column);
  return POSCTL_MAC(low, place.share, POSCTL_READ(place.next_row, column) - low);
}

/* The row at or below the set point. */
POSCTL_COLD POSCTL_LOCAL const posctl_real* posctl_row(const posctl_state* s) {
  const posctl_config* cfg = posctl_config_of(s);
  return &cfg->rows[cfg->columns * posctl_node(cfg, s->reference)];
}

POSCTL_LOCAL posctl_real posctl_harmless_ripple(const posctl_state* s) {
  const posctl_config* cfg = posctl_config_of(s);
  return POSCTL_READ(cfg->harmless_ripples, s->node);
}

POSCTL_LOCAL posctl_real posctl_plausible_rms(const posctl_state* s) {
  const posctl_config* cfg = posctl_config_of(s);
  return POSCTL_READ(cfg->plausible_sizes, s->node);
}
