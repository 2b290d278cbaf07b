/* Saving and restoring. What format version 1 saved ends after the memory, and holds the input that
 * was played in place of the torque. */

/* The values of posctl_saved's kind. */
enum { POSCTL_SAVED_VERSION1, POSCTL_SAVED_UNCALIBRATED, POSCTL_SAVED_CALIBRATED };

/* 32-bit FNV-1a. */
POSCTL_LOCAL uint32_t posctl_hash(uint32_t sum, uint32_t value) {
  return (sum ^ value) * 16777619u;
}

POSCTL_LOCAL uint32_t posctl_hash_reals(uint32_t sum, const posctl_real* values, int32_t n) {
  const unsigned char* bytes = (const unsigned char*)values;
  for (uint32_t i = 0; i < (uint32_t)n * (uint32_t)sizeof *values; ++i) {
    sum = posctl_hash(sum, bytes[i]);
  }
  return sum;
}

POSCTL_LOCAL uint32_t posctl_checksum(const posctl_saved* saved) {
  uint32_t sum = posctl_hash(saved->id, (uint32_t)saved->mark);
  sum = posctl_hash_reals(sum, saved->memory, POSCTL_MEMORY);
  if (saved->kind == POSCTL_SAVED_VERSION1) {
    return sum;
  }
  sum = posctl_hash_reals(posctl_hash(sum, saved->kind), saved->doubt, POSCTL_ORDERS);
#if POSCTL_HAS_CALIBRATION
  sum = posctl_hash_reals(sum, saved->error, 2 * POSCTL_SENSOR_ORDERS);
#endif
  return sum;
}

POSCTL_COLD void posctl_save(const posctl_state* s, posctl_saved* saved) {
  const bool faulty = posctl_in(s, POSCTL_MODE_FAULT);
  saved->id = POSCTL_ID;
  saved->mark = s->mark;
  saved->kind =
      posctl_in(s, POSCTL_MODE_CALIBRATED) ? POSCTL_SAVED_CALIBRATED : POSCTL_SAVED_UNCALIBRATED;
  posctl_copy(saved->memory, s->memory, POSCTL_MEMORY);
  if (faulty) {
    posctl_load(saved->memory, posctl_preload, POSCTL_MEMORY);
  }
  for (int32_t i = 0; i < POSCTL_ORDERS; ++i) {
    saved->doubt[i] = faulty ? POSCTL_FIRST_DOUBT : s->order[i].doubt;
  }
#if POSCTL_HAS_CALIBRATION
  for (int32_t i = 0; i < POSCTL_SENSOR_ORDERS; ++i) {
    saved->error[2 * i] = s->error[i].kept.re;
    saved->error[2 * i + 1] = s->error[i].kept.im;
  }
#endif
  saved->checksum = posctl_checksum(saved);
}

POSCTL_LOCAL void posctl_restore_order(posctl_state* s, const posctl_saved* saved, int32_t i) {
  const posctl_real* from = &saved->memory[2 * i];
  posctl_real* c = &s->memory[2 * i];
  const posctl_real order = POSCTL_READ(posctl_orders, i);
  s->order[i].doubt = POSCTL_FULL_DOUBT;
  if (saved->kind == POSCTL_SAVED_VERSION1) {
    const posctl_real re = POSCTL_READ(posctl_version1_factors, 2 * i);
    const posctl_real im = POSCTL_READ(posctl_version1_factors, 2 * i + 1);
    c[0] = re * from[0] - im * from[1];
    c[1] = re * from[1] + im * from[0];
  } else if (saved->mark >= 0 && POSCTL_ABS(posctl_nearest_whole(order) - order) > 0) {
    c[0] = 0;
    c[1] = 0; /* the index does not say where an order that is not whole has got to */
  } else {
    c[0] = from[0];
    c[1] = from[1];
    s->order[i].doubt = saved->doubt[i];
  }
}

POSCTL_COLD int posctl_restore(posctl_state* s, const posctl_saved* saved) {
  if (saved->id != POSCTL_ID && saved->id != POSCTL_EARLIER_ID) {
    return 0;
  }
  if (saved->checksum != posctl_checksum(saved)) {
    return 0;
  }
  if (saved->mark > (int32_t)POSCTL_PERIOD_COUNTS) {
    return 0;
  }
  for (int32_t i = 0; i < POSCTL_ORDERS; ++i) {
    posctl_restore_order(s, saved, i);
  }
#if POSCTL_HAS_CALIBRATION
  posctl_abandon_calibration(s);
  if (saved->kind != POSCTL_SAVED_VERSION1) {
    for (int32_t i = 0; i < POSCTL_SENSOR_ORDERS; ++i) {
      s->error[i].kept.re = saved->error[2 * i];
      s->error[i].kept.im = saved->error[2 * i + 1];
    }
    posctl_set_mode(s, POSCTL_MODE_CALIBRATED, saved->kind == POSCTL_SAVED_CALIBRATED);
    posctl_use_kept_error(s);
  }
#endif
  if (saved->mark >= 0) {
    if (s->mark < 0 || posctl_in(s, POSCTL_MODE_UNALIGNED)) {
      posctl_set_mode(s, POSCTL_MODE_UNALIGNED, true);
    } else {
      /* The index has been seen: keep the distance from it. */
      posctl_shift(s, (uint64_t)s->mark, saved->mark);
    }
    s->mark = saved->mark;
  }
  posctl_start_over(s);
  return 1;
}
