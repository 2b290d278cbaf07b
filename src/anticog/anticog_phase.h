/* From a count to its place in a table, with no division and nothing of 64 bits. */
#ifndef ANTICOG_PHASE_H
#define ANTICOG_PHASE_H

#include <stdint.h>

/* Returns its argument. GCC for the AVR widens a product of two halves to one of 32 bits by 32,
 * which takes twice as long, unless it cannot see where they came from. */
static inline uint16_t anticog_half(uint16_t half) {
  uint16_t hidden = half;
#if defined(__GNUC__) && defined(__AVR__)
  __asm__("" : "+r"(hidden));
#endif
  return hidden;
}

/* a b / 2^16, rounded down. */
static inline uint32_t anticog_product(uint32_t a, uint16_t b) {
  const uint16_t high = anticog_half((uint16_t)(a >> 16));
  const uint16_t low = anticog_half((uint16_t)a);
  const uint16_t factor = anticog_half(b);
  return ((uint32_t)high * factor) + (((uint32_t)low * factor) >> 16);
}

/* The phase of a count, in 2^-32 periods, if one count is whole + fraction / 2^16 of those. */
static inline uint32_t anticog_phase(uint32_t count, uint32_t whole, uint16_t fraction) {
  return (count * whole) + anticog_product(count, fraction);
}

#endif
