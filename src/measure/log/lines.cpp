#include "measure/log/lines.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "core/error.hpp"
#include "core/limits.hpp"
#include "text/decode.hpp"

namespace posctl::logs {
namespace {

using namespace std::string_view_literals;

constexpr std::size_t kBlockBytes = std::size_t{1} << 18;

/// The mark of the wide encoding that `start` is in, if any. One zero byte does not tell, as it
/// does in JSON: a serial port often delivers some when the board resets.
std::string_view wide_mark(std::string_view start) {
  constexpr std::string_view kMarks[] = {"\xFF\xFE\0\0"sv, "\0\0\xFE\xFF"sv, "\xFF\xFE"sv,
                                         "\xFE\xFF"sv};
  for (const std::string_view mark : kMarks) {
    if (start.starts_with(mark)) return mark;
  }
  start = start.substr(0, 256);
  for (const std::string_view mark : kMarks) {
    const std::size_t low_byte = mark.find('\xFF');
    std::size_t like_ascii = 0;
    for (std::size_t i = 0; i < start.size(); ++i) {
      like_ascii += (start[i] != '\0') == (i % mark.size() == low_byte) ? 1 : 0;
    }
    if (10 * like_ascii > 9 * start.size()) return mark;
  }
  return {};
}

void refuse_packed(std::string_view start) {
  if (start.starts_with("PK\x03\x04") || start.starts_with("\xD0\xCF\x11\xE0")) {
    throw input_error("", "this is a workbook or a zip archive, not text", "save it as CSV");
  }
  if (start.starts_with("\x1F\x8B")) {
    throw input_error("", "this file is compressed", "pipe it in: zcat FILE | posctl COMMAND -");
  }
}

}  // namespace

LineBlocks::LineBlocks(std::istream& stream, std::size_t size) : stream_(stream), size_(size) {
  if (size > limits::kLogBytes) {
    throw input_error("",
                      fmt::format("the log has {} bytes; the limit is {}", size, limits::kLogBytes),
                      "cut out the part that matters");
  }
  if (size > kBlockBytes) estimate_lines();
  read_into(text_);
  refuse_packed(text_);
  mark_ = wide_mark(text_);
  if (!mark_.empty()) {
    wide_ = text_.substr(text_.starts_with(mark_) ? mark_.size() : 0);
    text_.clear();
  } else if (text_.starts_with("\xEF\xBB\xBF")) {
    text_.erase(0, 3);
  }
}

/// From places all along the file, since the lines grow with the numbers in them.
void LineBlocks::estimate_lines() {
  constexpr std::size_t kPlaces = 16;
  std::string sample(kBlockBytes / kPlaces, '\0');
  std::size_t lines = 0;
  for (std::size_t place = 0; place < kPlaces; ++place) {
    stream_.seekg(
        static_cast<std::streamoff>((size_ - sample.size()) / (2 * kPlaces) * (2 * place + 1)));
    stream_.read(sample.data(), static_cast<std::streamsize>(sample.size()));
    lines += std::max(std::ranges::count(sample, '\n'), std::ranges::count(sample, '\r'));
  }
  stream_.clear();
  stream_.seekg(0);
  expected_lines_ = lines * size_ / kBlockBytes;
}

void LineBlocks::read_into(std::string& bytes) {
  const std::size_t before = bytes.size();
  bytes.resize(before + kBlockBytes);
  stream_.read(bytes.data() + before, kBlockBytes);
  if (stream_.bad()) throw input_error("", "cannot read the file", "check the path and the disk");
  const auto got = static_cast<std::size_t>(stream_.gcount());
  bytes.resize(before + got);
  bytes_read_ += got;
  ended_ = got < kBlockBytes;
}

void LineBlocks::fill() {
  if (!ended_) read_into(mark_.empty() ? text_ : wide_);
  if (mark_.empty()) return;
  // Stop after a character that is neither a carriage return nor half of a surrogate pair.
  const std::size_t width = mark_.size();
  std::size_t whole = wide_.size() / width * width;
  if (!ended_) {
    const char* last = wide_.data() + whole - width;
    const bool half_pair = (last[mark_.find('\xFE')] & 0xFC) == 0xD8;
    if (half_pair || last[mark_.find('\xFF')] == '\r') whole -= width;
  }
  text_ += decode_text(mark_ + wide_.substr(0, whole));
  wide_.erase(0, whole);
}

std::string_view LineBlocks::next() {
  text_.erase(0, given_);
  do {
    fill();
    if (ended_ && text_.ends_with('\x1A')) text_.pop_back();  // the end-of-file mark of DOS tools
    if (ended_ && !text_.empty() && text_.back() != '\n') {
      unfinished_ = text_.back() != '\r';
      text_ += '\n';
    }
    for (auto at = text_.find('\r'); at < text_.size() - 1; at = text_.find('\r', at + 1)) {
      if (text_[at + 1] != '\n') text_[at] = '\n';
    }
    if (std::min(text_.find('\n'), text_.size()) > limits::kLogLineBytes) {
      throw input_error(
          "", fmt::format("a line is longer than the limit of {} bytes", limits::kLogLineBytes),
          "check that this is a text file with a row on each line");
    }
    given_ = text_.rfind('\n') + 1;
  } while (given_ == 0 && !ended_);
  return std::string_view(text_).substr(0, given_);
}

double LineBlocks::share_read() const {
  return size_ == 0 ? 0 : static_cast<double>(bytes_read_) / static_cast<double>(size_);
}

}  // namespace posctl::logs
