// As much of Arduino as the example sketches need, on the clock of gimbal.h.
#pragma once

#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <deque>
#include <string>

#include "../gimbal.h"

#define F(text) text

// It wraps after 20 s, and then every 71 minutes.
inline unsigned long micros() { return (uint32_t)(llround(gimbal.time * 1e6) - 20000000); }

inline unsigned long millis() { return (unsigned long)(gimbal.time * 1e3); }

struct Print {
  void print(const char* text) { std::fputs(text, stdout); }
  void print(char letter) { std::putchar(letter); }
  void print(long number) { std::printf("%ld", number); }
  void print(unsigned long number) { std::printf("%lu", number); }
  void print(unsigned number) { std::printf("%u", number); }
  void println(const char* text) { std::puts(text); }
  void println(double number, int decimals) { std::printf("%.*f\n", decimals, number); }
};

struct Stream : Print {
  int available() { return (int)received.size(); }
  int read() {
    const int byte = received.front();
    received.pop_front();
    return byte;
  }
  int availableForWrite() { return 63 - (int)to_send.size(); }
  void write(uint8_t byte) { to_send.push_back(byte); }
  std::deque<uint8_t> received, to_send;
};

static struct SerialPort : Stream {
  void begin(long rate) { baud = (double)rate; }
  double baud = 0;
  std::deque<std::string> typed;  // for a Commander
} Serial;
