#include "measure/log/input.hpp"

#include <fmt/format.h>
#define ZLIB_CONST
#include <zlib.h>

#include <algorithm>
#include <new>
#include <utility>

namespace posctl::logs {

Error damaged(std::string_view what, std::string_view why) {
  return input_error("", fmt::format("this {} is damaged: {}", what, why),
                     "copy it or save it again");
}

Error too_large(std::uint64_t limit) {
  return input_error("", fmt::format("the file holds more than the limit of {} bytes", limit),
                     "cut out the part that matters");
}

class Inflater {
 public:
  Inflater(Wrapper wrapper, std::string_view what) : what_(what) {
    constexpr int kGzipFlag = 16;  // zlib.h, at inflateInit2
    const int bits = wrapper == Wrapper::none   ? -MAX_WBITS
                     : wrapper == Wrapper::zlib ? MAX_WBITS
                                                : MAX_WBITS + kGzipFlag;
    if (inflateInit2(&stream_, bits) != Z_OK) throw std::bad_alloc();
  }
  Inflater(const Inflater&) = delete;
  Inflater& operator=(const Inflater&) = delete;
  ~Inflater() { inflateEnd(&stream_); }

  bool ended() const { return ended_; }

  /// Appends up to `room` bytes, and removes from `packed` what it has used. `packed` is empty only
  /// at the end of the file. After the end of a stream, another begins.
  void unpack(std::string_view& packed, std::string& bytes, std::size_t room) {
    if (ended_) inflateReset(&stream_);
    const std::size_t before = bytes.size();
    bytes.resize(before + room);
    stream_.next_in = reinterpret_cast<const Bytef*>(packed.data());
    stream_.avail_in = static_cast<uInt>(packed.size());
    stream_.next_out = reinterpret_cast<Bytef*>(bytes.data() + before);
    stream_.avail_out = static_cast<uInt>(room);
    const int result = inflate(&stream_, Z_NO_FLUSH);
    if (result != Z_OK && result != Z_STREAM_END)
      throw damaged(what_, stream_.msg != nullptr ? stream_.msg : "it is cut short");
    packed.remove_prefix(packed.size() - stream_.avail_in);
    bytes.resize(bytes.size() - stream_.avail_out);
    ended_ = result == Z_STREAM_END;
  }

 private:
  z_stream stream_{};
  std::string_view what_;
  bool ended_ = false;
};

std::string inflated(std::string_view packed, Wrapper wrapper, std::size_t limit,
                     std::string_view what) {
  // The first pass only counts, so that a stream beyond the limit takes no memory.
  std::string bytes;
  std::size_t size = 0;
  std::string_view unread = packed;
  for (Inflater counter(wrapper, what); !counter.ended(); bytes.clear()) {
    counter.unpack(unread, bytes, std::min(Input::kBlockBytes, 4 * packed.size() + 1));
    size += bytes.size();
    if (size > limit) throw too_large(limit);
  }
  Inflater(wrapper, what).unpack(packed, bytes, size + 1);
  return bytes;
}

Input::Input(std::istream& stream, std::size_t size, std::uint64_t limit)
    : stream_(stream), size_(size), limit_(limit) {
  if (size > limit) throw too_large(limit);
  read_raw(start_);
  if (!start_.starts_with("\x1F\x8B")) return;
  inflater_ = std::make_unique<Inflater>(Wrapper::gzip, "gzip file");
  packed_.swap(start_);
  unread_ = packed_;
  unpack(start_);
}

Input::~Input() = default;

void Input::read_raw(std::string& bytes) {
  const std::size_t before = bytes.size();
  bytes.resize(before + kBlockBytes);
  stream_.read(bytes.data() + before, kBlockBytes);
  if (stream_.bad()) throw input_error("", "cannot read the file", "check the path and the disk");
  const auto got = static_cast<std::size_t>(stream_.gcount());
  bytes.resize(before + got);
  raw_bytes_ += got;
}

void Input::unpack(std::string& bytes) {
  for (const std::size_t end = bytes.size() + kBlockBytes; bytes.size() < end;) {
    if (unread_.empty()) {
      packed_.clear();
      read_raw(packed_);
      unread_ = packed_;
      if (unread_.empty() && inflater_->ended()) return;
    }
    inflater_->unpack(unread_, bytes, end - bytes.size());
  }
}

bool Input::read_block(std::string& bytes) {
  const std::size_t before = bytes.size();
  if (!start_.empty()) {
    bytes += start_;
    std::string().swap(start_);
  } else if (inflater_) {
    unpack(bytes);
  } else {
    read_raw(bytes);
  }
  bytes_ += bytes.size() - before;
  if (bytes_ > limit_) throw too_large(limit_);
  return bytes.size() - before == kBlockBytes;
}

std::string Input::read_all(std::size_t limit) {
  limit_ = std::min<std::uint64_t>(limit_, limit);
  if (size_ > limit_) throw too_large(limit_);
  std::string bytes;
  bytes.reserve(size_ + kBlockBytes);
  while (read_block(bytes)) {
  }
  return bytes;
}

// From places all along the file, since the lines grow with the numbers in them.
std::size_t Input::expected_lines() {
  constexpr std::size_t kPlaces = 16;
  if (!is_plain_file() || size_ <= raw_bytes_) return 0;
  std::string sample(kBlockBytes / kPlaces, '\0');
  std::size_t lines = 0;
  for (std::size_t place = 0; place < kPlaces; ++place) {
    stream_.seekg(
        static_cast<std::streamoff>((size_ - sample.size()) / (2 * kPlaces) * (2 * place + 1)));
    stream_.read(sample.data(), static_cast<std::streamsize>(sample.size()));
    lines += std::max(std::ranges::count(sample, '\n'), std::ranges::count(sample, '\r'));
  }
  stream_.clear();
  stream_.seekg(static_cast<std::streamoff>(raw_bytes_));
  return lines * size_ / kBlockBytes;
}

double Input::share_read() const {
  return size_ == 0 ? 0 : static_cast<double>(raw_bytes_) / static_cast<double>(size_);
}

}  // namespace posctl::logs
