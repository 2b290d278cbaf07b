/* Signed fixed-point products, and the interpolation in a table of the map. */
#ifndef ANTICOG_LOOK_UP_H
#define ANTICOG_LOOK_UP_H

#include "anticog_phase.h"

/* Two's complement, without leaving it to the compiler. It costs no instruction. */
static inline int32_t anticog_signed(uint32_t a) {
  return (a <= (uint32_t)INT32_MAX) ? (int32_t)a : (-(int32_t)~a - 1);
}

/* a / 2^bits, rounded down. Likewise, it is only the shift. */
static inline int32_t anticog_shift(int32_t a, uint8_t bits) {
  return (a < 0) ? ~(~a >> bits) : (a >> bits);
}

/* a b / 2^16, rounded down, for a of either sign. */
static inline int32_t anticog_scale(int32_t a, uint16_t b) {
  const int16_t high = (int16_t)anticog_shift(a, 16);
  const uint16_t low = anticog_half((uint16_t)a);
  const uint16_t factor = anticog_half(b);
  return ((int32_t)high * factor) + (int32_t)(((uint32_t)low * factor) >> 16);
}

/* Interpolates in a table of size + 1 entries, the last of which repeats the first. An entry is
 * stored as its value plus 128, and the result is 256 times the value. */
static inline int32_t anticog_look_up(const volatile uint8_t* table, uint16_t size,
                                      uint32_t phase) {
  const uint32_t place = anticog_product(phase, size); /* in 2^-16 entries */
  const volatile uint8_t* entry = &table[(uint16_t)(place >> 16)];
  const uint8_t weight = (uint8_t)(place >> 8);
  const unsigned left = entry[0];
  const unsigned right = entry[1];
  return (int32_t)((left << 8) - (left * weight) + (right * weight)) - INT32_C(32768);
}

#endif
