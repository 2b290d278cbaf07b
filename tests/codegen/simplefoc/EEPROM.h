// An EEPROM that is a file, so that it outlasts a run.
#pragma once

#include <cstring>
#include <fstream>

#ifndef EEPROM_BYTES
#define EEPROM_BYTES 4096
#endif

static struct {
  size_t length() const { return EEPROM_BYTES; }
  template <class T>
  void put(int, const T& value) {
    std::ofstream("eeprom", std::ios::binary).write((const char*)&value, sizeof value);
  }
  template <class T>
  void get(int, T& value) {
    std::memset(&value, 0xFF, sizeof value);
    std::ifstream("eeprom", std::ios::binary).read((char*)&value, sizeof value);
  }
} EEPROM;
