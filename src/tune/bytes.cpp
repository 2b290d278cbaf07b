#include "tune/bytes.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace posctl::tune {

void put(Bytes& bytes, int at, int size, double value) {
  put_wrapped(bytes, at, size, std::clamp(value, 0.0, std::ldexp(1.0, 8 * size) - 1));
}

void put_wrapped(Bytes& bytes, int at, int size, double value) {
  anticog_put(&bytes.at(at), static_cast<std::uint32_t>(std::llround(value)),
              static_cast<std::uint8_t>(size));
}

std::uint16_t crc_of(const Bytes& bytes) {
  std::uint16_t crc = ANTICOG_CRC_START;
  for (const std::uint8_t byte : bytes) crc = anticog_crc(crc, byte);
  return crc;
}

std::string framed(Bytes message) {
  const std::uint16_t crc = crc_of(message);
  message.push_back(static_cast<std::uint8_t>(crc >> 8));
  message.push_back(static_cast<std::uint8_t>(crc));
  Bytes frame{ANTICOG_END};
  for (const std::uint8_t byte : message) {
    if (byte == ANTICOG_END || byte == ANTICOG_ESC) {
      frame.push_back(ANTICOG_ESC);
      frame.push_back(byte == ANTICOG_END ? ANTICOG_ESC_END : ANTICOG_ESC_ESC);
    } else {
      frame.push_back(byte);
    }
  }
  frame.push_back(ANTICOG_END);
  return {frame.begin(), frame.end()};
}

std::optional<Bytes> Unframer::take(std::uint8_t byte) {
  constexpr std::size_t kLongest = 256;  // of any version's messages
  const bool escaped = std::exchange(escaped_, byte == ANTICOG_ESC);
  if (byte == ANTICOG_END) {
    Bytes message = std::exchange(message_, {});
    if (message.size() <= 2 || crc_of(message) != 0) return std::nullopt;
    message.resize(message.size() - 2);
    return message;
  }
  if (byte != ANTICOG_ESC && message_.size() < kLongest) {
    const std::uint8_t meant = byte == ANTICOG_ESC_END ? ANTICOG_END : ANTICOG_ESC;
    message_.push_back(escaped ? meant : byte);
  }
  return std::nullopt;
}

}  // namespace posctl::tune
