/* For each real that a caller passes. Where the compiler may take every number to be finite, NaN
 * and infinity are told by their bits, and become a number that every check finds too large. */
POSCTL_LOCAL posctl_real posctl_finite(posctl_real x) {
#if !POSCTL_KEEPS_NAN
  const uint32_t exponent = 0x7F800000u;
  volatile union {
    float real;
    uint32_t bits;
  } value;
  value.real = (float)x;
  if ((value.bits & exponent) == exponent) {
    return POSCTL_REAL(1e15);
  }
#endif
  return x;
}

/* False for NaN and infinity too. */
POSCTL_LOCAL bool posctl_within(posctl_real x, posctl_real limit) { return x * x <= limit * limit; }

/* NaN gives low. */
POSCTL_LOCAL posctl_real posctl_clamp(posctl_real x, posctl_real low, posctl_real high) {
  if (x > high) {
    return high;
  }
  return x >= low ? x : low;
}

/* Volatile, so that the compiler does not turn the loop into a call to memset. */
POSCTL_LOCAL void posctl_clear(volatile posctl_real* values, int32_t n) {
  for (int32_t i = 0; i < n; ++i) {
    values[i] = 0;
  }
}

/* Volatile, so that the compiler does not turn the loop into a call to memcpy. */
POSCTL_LOCAL void posctl_copy(volatile posctl_real* to, const posctl_real* from, int32_t n) {
  for (int32_t i = 0; i < n; ++i) {
    to[i] = from[i];
  }
}

/* The same from a table. */
POSCTL_LOCAL void posctl_load(volatile posctl_real* to, const posctl_real* from, int32_t n) {
  for (int32_t i = 0; i < n; ++i) {
    to[i] = POSCTL_READ(from, i);
  }
}

/* 32-bit FNV-1a. */
POSCTL_LOCAL uint32_t posctl_hash(uint32_t sum, uint32_t value) {
  return (sum ^ value) * 16777619u;
}
