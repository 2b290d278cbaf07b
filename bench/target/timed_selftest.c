/* Runs the self-test of a controller named ctl on an AVR or a Cortex-M0, and prints its result and
 * the longest step in it: cycles on the AVR, instructions on the Cortex-M0. */
#include "board.h"
#include "ctl.h"

#ifdef __AVR__
#include <avr/interrupt.h>
#include <avr/io.h>
#include <avr/sleep.h>
#include <stdlib.h>

static void start_clock(void) {
  TCCR1B = 1 << CS11; /* a tick is 8 cycles */
  TCNT1 = 0;
}
static uint32_t elapsed(void) { return 8 * (uint32_t)TCNT1; }

static void print(const char* text) {
  UCSR0B = 1 << TXEN0;
  for (; *text != '\0'; ++text) {
    loop_until_bit_is_set(UCSR0A, UDRE0);
    UDR0 = (uint8_t)*text;
  }
}

void board_print(const char* name, uint32_t value) {
  char digits[11];
  print(name);
  print(" ");
  print(ultoa(value, digits, 10));
  print("\n");
}

/* simavr ends when the processor sleeps with its interrupts off. */
static void stop(void) {
  cli();
  sleep_mode();
}
#else
#define SYSTICK ((volatile uint32_t*)0xE000E010u)
static uint32_t started;

static void start_clock(void) {
  SYSTICK[1] = 0xFFFFFFu;
  SYSTICK[0] = 5; /* count the processor's clock, without interrupts */
  started = SYSTICK[2];
}
/* Under `-icount shift=10` an instruction is 1024 ns, or 16.384 ticks at 16 MHz. */
static uint32_t elapsed(void) { return ((started - SYSTICK[2]) & 0xFFFFFFu) * 125u / 2048u; }
static void stop(void) {}
#endif

static uint32_t longest;

static ctl_real noted(ctl_real output) {
  const uint32_t taken = elapsed();
  if (taken > longest) longest = taken;
  return output;
}

/* An add-on's step is its update and its total together. */
#define ctl_step(...) (start_clock(), noted(ctl_step(__VA_ARGS__)))
#define ctl_update(...) (start_clock(), ctl_update(__VA_ARGS__))
#define ctl_total(...) noted(ctl_total(__VA_ARGS__))
#include "ctl_selftest.c"  // NOLINT(bugprone-suspicious-include)

static ctl_state state;

int main(void) {
  board_print("failed", (uint32_t)ctl_selftest(&state));
  board_print("step", longest);
  stop();
  return 0;
}
