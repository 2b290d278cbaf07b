#include "measure/log/lines.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "core/error.hpp"
#include "core/limits.hpp"
#include "core/typed_text.hpp"
#include "text/decode.hpp"

namespace posctl::logs {

using namespace std::string_view_literals;

// One zero byte does not tell, as it does in JSON: a serial port often delivers some when the board
// resets.
std::string_view wide_mark(std::string_view start) {
  constexpr std::string_view kMarks[] = {"\xFF\xFE\0\0"sv, "\0\0\xFE\xFF"sv, "\xFF\xFE"sv,
                                         "\xFE\xFF"sv};
  for (const std::string_view mark : kMarks) {
    if (start.starts_with(mark)) return mark;
  }
  constexpr std::size_t kSampleBytes = 256;
  constexpr double kNearlyAll = 0.9;
  start = start.substr(0, kSampleBytes);
  for (const std::string_view mark : kMarks) {
    const std::size_t low_byte = mark.find('\xFF');
    std::size_t like_ascii = 0;
    for (std::size_t i = 0; i < start.size(); ++i) {
      like_ascii += (start[i] != '\0') == (i % mark.size() == low_byte) ? 1 : 0;
    }
    if (static_cast<double>(like_ascii) > kNearlyAll * static_cast<double>(start.size()))
      return mark;
  }
  return {};
}

LineBlocks::LineBlocks(Input& input)
    : input_(input), expected_lines_(input.expected_lines()), mark_(wide_mark(input.start())) {
  std::string& bytes = mark_.empty() ? text_ : wide_;
  ended_ = !input.read_block(bytes);
  const std::string_view mark = mark_.empty() ? "\xEF\xBB\xBF"sv : mark_;
  if (bytes.starts_with(mark)) bytes.erase(0, mark.size());
}

void LineBlocks::fill() {
  if (!ended_) ended_ = !input_.read_block(mark_.empty() ? text_ : wide_);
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
  remove_escapes();
  return std::string_view(text_).substr(0, given_);
}

/// ECMA-48's control sequences: ESC [, digits and semicolons, and a letter.
void LineBlocks::remove_escapes() {
  std::size_t kept = text_.find('\x1B');
  if (kept >= given_) return;
  for (std::size_t at = kept; at < given_; ++at) {
    const bool opens = text_[at] == '\x1B' && text_[at + 1] == '[';
    const std::size_t last = opens ? text_.find_first_not_of("0123456789;?", at + 2) : at;
    if (opens && is_letter(text_[last])) {
      at = last;
    } else {
      text_[kept++] = text_[at];
    }
  }
  text_.erase(kept, given_ - kept);
  given_ = kept;
}

}  // namespace posctl::logs
