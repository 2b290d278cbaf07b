// As much of Arduino as the example sketch needs, on the clock of gimbal.h.
#pragma once

#include <cstdio>
#include <deque>
#include <string>

#include "../gimbal.h"

#define F(text) text

// It wraps after 20 s, and then every 71 minutes.
inline unsigned long micros() { return (uint32_t)(llround(gimbal.time * 1e6) - 20000000); }

struct Print {
  void print(const char* text) { std::fputs(text, stdout); }
  void print(char letter) { std::putchar(letter); }
  void print(long number) { std::printf("%ld", number); }
  void print(unsigned long number) { std::printf("%lu", number); }
  void print(unsigned number) { std::printf("%u", number); }
  void println(const char* text) { std::puts(text); }
  void println(double number, int decimals) { std::printf("%.*f\n", decimals, number); }
};

static struct SerialPort : Print {
  void begin(long) {}
  std::deque<std::string> typed;
} Serial;
