/* For one file of a program: a clock in cycles on an AVR, and in instructions on a Cortex-M0. On a
 * PC it stands still. */
#ifndef STOPWATCH_H
#define STOPWATCH_H

#include "board.h"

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
#elif defined(__ARM_ARCH_6M__)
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
#else
#include <stdio.h>

static void start_clock(void) {}
static uint32_t elapsed(void) { return 0; }
void board_print(const char* name, uint32_t value) {
  printf("%s %lu\n", name, (unsigned long)value);
}
static void stop(void) {}
#endif

#endif
