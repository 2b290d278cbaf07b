/* The least that a program needs on an emulated board. On QEMU it exits with 0 if main() returns 0.
 */
#ifndef BOARD_H
#define BOARD_H

#include <stdint.h>

/* Prints "name value" on a line. */
void board_print(const char* name, uint32_t value);

#endif
