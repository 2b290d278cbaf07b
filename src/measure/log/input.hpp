// The bytes of a file or a pipe, unpacked if they are gzip.
#pragma once

#include <cstdint>
#include <istream>
#include <memory>
#include <string>
#include <string_view>

#include "core/error.hpp"

namespace posctl::logs {

/// The errors that every format shares. `what` is "gzip file", or the like.
Error damaged(std::string_view what, std::string_view why);
Error too_large(std::uint64_t limit);

enum class Wrapper { none, zlib, gzip };  ///< around a deflate stream

/// Unpacks one whole stream. Throws an input Error if it is damaged or holds more than `limit`
/// bytes.
std::string inflated(std::string_view packed, Wrapper wrapper, std::size_t limit,
                     std::string_view what);

/// The number in up to 8 bytes.
inline std::uint64_t unsigned_in(std::string_view bytes, bool big_endian = false) {
  std::uint64_t value = 0;
  for (std::size_t i = 0; i < bytes.size(); ++i)
    value = value << 8 | static_cast<unsigned char>(bytes[big_endian ? i : bytes.size() - 1 - i]);
  return value;
}

class Inflater;

/// Every call throws an input Error if the stream fails, is damaged or passes the limit.
class Input {
 public:
  static constexpr std::size_t kBlockBytes = std::size_t{1} << 18;

  /// `size` is that of a file in which the stream can seek, and 0 for a pipe. `limit` is for what
  /// it unpacks to.
  Input(std::istream& stream, std::size_t size, std::uint64_t limit);
  ~Input();

  /// The first block, until it has been read.
  std::string_view start() const { return start_; }
  /// Appends the next block. Returns whether it was whole, so that more may follow.
  bool read_block(std::string& bytes);
  std::string read_all(std::size_t limit);

  bool is_plain_file() const { return size_ > 0 && !inflater_; }
  /// 0 unless it is a plain file of several blocks.
  std::size_t expected_lines();
  double share_read() const;  ///< 0 for a pipe

 private:
  void read_raw(std::string& bytes);
  void unpack(std::string& bytes);

  std::istream& stream_;
  std::size_t size_;
  std::uint64_t limit_;
  std::uint64_t raw_bytes_ = 0;
  std::uint64_t bytes_ = 0;
  std::string start_;
  std::unique_ptr<Inflater> inflater_;
  std::string packed_;
  std::string_view unread_;  // of packed_
};

}  // namespace posctl::logs
