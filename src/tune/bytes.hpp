// The host's side of src/anticog/anticog_protocol.h: its numbers, units and frames.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "anticog/anticog.h"
#include "anticog/anticog_protocol.h"
#include "core/numbers.hpp"

namespace posctl::tune {

using Bytes = std::vector<std::uint8_t>;

constexpr double kAngleUnit = kTwoPi / 0x1p24;          ///< rad
constexpr double kSpeedTime = 0x1p14 * 1e-6;            ///< s
constexpr double kSpeedUnit = kAngleUnit / kSpeedTime;  ///< rad/s
constexpr double kFullOutput = 32767;

/// The speed filters that the board has are numbered from 0, the slowest, to this.
constexpr int kFastestFilter = 4;
inline double filter_time(int filter) { return kSpeedTime / (1 << filter); }

/// Writes the nearest unsigned number that fits.
void put(Bytes& bytes, int at, int size, double value);
/// Writes the nearest whole number, in two's complement, modulo the field's range.
void put_wrapped(Bytes& bytes, int at, int size, double value);

std::uint16_t crc_of(const Bytes& bytes);

/// A message with its CRC, in SLIP.
std::string framed(Bytes message);

/// Finds the messages among whatever else is on the line.
class Unframer {
 public:
  /// The message that this byte completes, if its CRC holds.
  std::optional<Bytes> take(std::uint8_t byte);

 private:
  Bytes message_;
  bool escaped_ = false;
};

}  // namespace posctl::tune
