#include "board.h"

enum { WRITE_TEXT = 0x04, EXIT = 0x18, EXIT_SUCCEEDED = 0x20026, EXIT_FAILED = 0x20023 };

int main(void);
void board_reset(void);
extern char board_stack[];

static void semihost(uint32_t operation, uintptr_t argument) {
  __asm__ volatile("mov r0, %0\n mov r1, %1\n bkpt 0xab"
                   :
                   : "r"(operation), "r"(argument)
                   : "r0", "r1", "memory");
}

void board_print(const char* name, uint32_t value) {
  char text[13];
  char* first = &text[11];
  text[11] = '\n';
  text[12] = '\0';
  do {
    *--first = (char)('0' + value % 10u);
    value /= 10u;
  } while (value != 0u);
  *--first = ' ';
  semihost(WRITE_TEXT, (uintptr_t)name);
  semihost(WRITE_TEXT, (uintptr_t)first);
}

static void fault(void) { semihost(EXIT, EXIT_FAILED); }

void board_reset(void) {
#ifdef __ARM_FP
  *(volatile uint32_t*)0xE000ED88u |= 0xFu << 20; /* CPACR: switch the FPU on */
  __asm__ volatile("dsb\n isb");
#endif
  semihost(EXIT, main() == 0 ? EXIT_SUCCEEDED : EXIT_FAILED);
}

__attribute__((section(".vectors"), used)) static const struct {
  char* stack;
  void (*handlers[3])(void);
} vectors = {board_stack, {board_reset, fault, fault}};
