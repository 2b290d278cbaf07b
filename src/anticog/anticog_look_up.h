/* Fixed-point products, and the place of an angle in a table. No division, and nothing of 64 bits.
 */
#ifndef ANTICOG_LOOK_UP_H
#define ANTICOG_LOOK_UP_H

#include <stdint.h>

/* a b / 2^16, rounded down. */
static inline uint32_t anticog_product(uint32_t a, uint16_t b) {
  const uint16_t high = (uint16_t)(a >> 16);
  const uint16_t low = (uint16_t)a;
  return ((uint32_t)high * b) + (((uint32_t)low * b) >> 16);
}

/* Two's complement, without leaving it to the compiler. It costs no instruction. */
static inline int32_t anticog_signed(uint32_t a) {
  return (a <= (uint32_t)INT32_MAX) ? (int32_t)a : (-(int32_t)~a - 1);
}

/* a b / 2^16, rounded down, for a of either sign. */
static inline int32_t anticog_scale(int32_t a, uint16_t b) {
  const uint32_t excess = (a < 0) ? ((uint32_t)b << 16) : 0u;
  return anticog_signed(anticog_product((uint32_t)a, b) - excess);
}

/* The phase of a count, in 2^-32 periods, if one count is whole + fraction / 2^16 of those. */
static inline uint32_t anticog_phase(uint32_t count, uint32_t whole, uint16_t fraction) {
  return (count * whole) + anticog_product(count, fraction);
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
