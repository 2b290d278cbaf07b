POSCTL_LOCAL uint32_t posctl_hash_cells(const posctl_config* cfg, uint32_t sum,
                                        const posctl_real* cells) {
  const unsigned char* bytes = (const unsigned char*)cells;
  const uint32_t length = (uint32_t)cfg->memory * (uint32_t)sizeof *cells;
  for (uint32_t i = 0; i < length; ++i) {
    sum = posctl_hash(sum, bytes[i]);
  }
  return sum;
}

/* Over the identity, the mark, the memory, and the widths if they are known. */
POSCTL_LOCAL uint32_t posctl_checksum(const posctl_config* cfg, const posctl_saved* saved) {
  uint32_t sum =
      posctl_hash_cells(cfg, posctl_hash(saved->id, (uint32_t)saved->mark), saved->memory);
#if POSCTL_HAS(calibrates)
  if (saved->reserved != 0u) {
    sum = posctl_hash_cells(cfg, sum, saved->widths);
  }
#endif
  return sum;
}

POSCTL_COLD void posctl_save(const posctl_state* s, posctl_saved* saved) {
  const posctl_config* cfg = posctl_config_of(s);
  saved->id = POSCTL_ID;
  saved->mark = s->mark;
  saved->reserved = 0;
  posctl_copy(saved->memory, s->memory, cfg->memory);
  if (posctl_in(s, POSCTL_MODE_FAULT)) {
    posctl_clear(saved->memory, cfg->memory);
  }
#if POSCTL_HAS(calibrates)
  posctl_clear(saved->widths, cfg->memory);
  if (posctl_in(s, POSCTL_MODE_CALIBRATED)) {
    saved->reserved = 1;
    posctl_copy(saved->widths, &s->widths[s->first_width], cfg->memory);
  }
#endif
  saved->checksum = posctl_checksum(cfg, saved);
}

POSCTL_COLD int posctl_restore(posctl_state* s, const posctl_saved* saved) {
  const posctl_config* cfg = posctl_config_of(s);
  if (saved->id != POSCTL_ID && saved->id != POSCTL_EARLIER_ID) {
    return 0;
  }
  if (saved->checksum != posctl_checksum(cfg, saved) || saved->mark >= cfg->memory) {
    return 0;
  }
  posctl_before_restore(s, saved->memory);
  posctl_copy(s->memory, saved->memory, cfg->memory);
#if POSCTL_HAS(calibrates)
  posctl_abandon_calibration(s);
  posctl_set_mode(s, POSCTL_MODE_CALIBRATED, saved->reserved != 0u);
  (void)posctl_widths_known(s);
  if (saved->reserved != 0u) {
    posctl_copy(&s->widths[s->first_width], saved->widths, cfg->memory);
  }
#endif
  /* A gap that comes once a period says where the zero is, with no index. */
  if (saved->mark >= 0 && cfg->gap_spacing != cfg->memory) {
    if (s->mark < 0 || posctl_in(s, POSCTL_MODE_UNALIGNED)) {
      posctl_set_mode(s, POSCTL_MODE_UNALIGNED, true);
    } else {
      /* The index has been seen: keep the distance from it. */
      s->angle = (posctl_wrap(cfg, s->angle - s->mark) + saved->mark) % cfg->memory;
    }
    s->mark = saved->mark;
  }
  posctl_fade_out_from(s, 0);
  posctl_restart_guard(s, false);
  return 1;
}
