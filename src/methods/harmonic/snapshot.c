/* 32-bit FNV-1a over the mark and the memory's bytes, started from this controller's identity. */
POSCTL_LOCAL uint32_t posctl_checksum(const posctl_saved* saved) {
  const unsigned char* bytes = (const unsigned char*)saved->memory;
  uint32_t sum = (saved->id ^ (uint32_t)saved->mark) * 16777619u;
  for (uint32_t i = 0; i < (uint32_t)sizeof saved->memory; ++i) sum = (sum ^ bytes[i]) * 16777619u;
  return sum;
}

POSCTL_LOCAL void posctl_forget(posctl_state* s) { posctl_clear(s->memory, POSCTL_MEMORY); }

POSCTL_COLD void posctl_save(const posctl_state* s, posctl_saved* saved) {
  saved->id = POSCTL_ID;
  saved->mark = s->mark;
  saved->reserved = 0;
  posctl_copy(saved->memory, s->memory, POSCTL_MEMORY);
  saved->checksum = posctl_checksum(saved);
}

POSCTL_COLD int posctl_restore(posctl_state* s, const posctl_saved* saved) {
  if ((saved->id != POSCTL_ID && saved->id != POSCTL_EARLIER_ID) ||
      saved->checksum != posctl_checksum(saved))
    return 0;
  if (saved->mark >= POSCTL_ANGLES) return 0;
  posctl_expect(s, saved->memory);
  posctl_copy(s->memory, saved->memory, POSCTL_MEMORY);
  if (saved->mark >= 0) {
    if (s->mark < 0 || (s->mode & POSCTL_MODE_UNALIGNED)) {
      posctl_set_mode(s, POSCTL_MODE_UNALIGNED, 1);
    } else {
      /* The index has been seen: keep the distance from it. */
      const uint32_t past = (uint32_t)(s->angle - s->mark + POSCTL_ANGLES);
      s->angle = (int32_t)((past + (uint32_t)saved->mark) % (uint32_t)POSCTL_ANGLES);
    }
    s->mark = saved->mark;
  }
  posctl_restart_watch(s);
  return 1;
}
