#include "text/decode.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "core/error.hpp"

namespace posctl {
namespace {

using namespace std::string_view_literals;

constexpr char32_t kLastCode = 0x10FFFF;

char32_t byte_at(std::string_view bytes, std::size_t at) {
  return static_cast<unsigned char>(bytes[at]);
}

/// `good` is the text up to the damage.
Error damaged(std::string_view encoding, std::string_view good) {
  Error error = input_error("", fmt::format("the file starts as {} but is damaged", encoding),
                            "check that it is a whole text file, and save it as UTF-8");
  error.line = 1 + static_cast<int>(std::count(good.begin(), good.end(), '\n'));
  return error;
}

/// The length of the longest start of `bytes` that is valid UTF-8.
std::size_t valid_utf8(std::string_view bytes) {
  constexpr char32_t kLeastOfLength[] = {0, 0, 0x80, 0x800, 0x10000};
  std::size_t at = 0;
  while (at < bytes.size()) {
    char32_t code = byte_at(bytes, at);
    if (code < 0x80) {
      ++at;
      continue;
    }
    const std::size_t length = code >= 0xF0 ? 4 : code >= 0xE0 ? 3 : 2;
    if (code < 0xC0 || code >= 0xF8 || at + length > bytes.size()) return at;
    code &= 0x7FU >> length;
    for (std::size_t i = 1; i < length; ++i) {
      if ((byte_at(bytes, at + i) & 0xC0) != 0x80) return at;
      code = (code << 6) | (byte_at(bytes, at + i) & 0x3F);
    }
    if (code < kLeastOfLength[length] || code > kLastCode || is_surrogate(code)) return at;
    at += length;
  }
  return at;
}

/// UTF-8 wherever it is valid, and Windows-1252 elsewhere: two editors can leave both in one file.
std::string from_narrow(std::string_view bytes) {
  // Bytes 0x80 to 0x9F. Every other byte is its own code point.
  constexpr std::u16string_view kDifferent =
      u"\u20AC\uFFFD\u201A\u0192\u201E\u2026\u2020\u2021\u02C6\u2030\u0160\u2039\u0152\uFFFD\u017D"
      u"\uFFFD\uFFFD\u2018\u2019\u201C\u201D\u2022\u2013\u2014\u02DC\u2122\u0161\u203A\u0153\uFFFD"
      u"\u017E\u0178";
  static_assert(kDifferent.size() == 32);
  std::string text;
  for (;;) {
    const std::size_t valid = valid_utf8(bytes);
    text += bytes.substr(0, valid);
    if (valid == bytes.size()) return text;
    const char32_t byte = byte_at(bytes, valid);
    append_utf8(text, byte < 0xA0 ? kDifferent[byte - 0x80] : byte);
    bytes.remove_prefix(valid + 1);
  }
}

std::string from_wide(std::string_view bytes, std::size_t width, bool big_endian) {
  const auto unit_at = [&](std::size_t at) {
    char32_t unit = 0;
    for (std::size_t i = 0; i < width; ++i) {
      unit = (unit << 8) | byte_at(bytes, at + (big_endian ? i : width - 1 - i));
    }
    return unit;
  };
  const std::string_view encoding = width == 2 ? "UTF-16" : "UTF-32";
  std::string text;
  for (std::size_t at = 0; at < bytes.size(); at += width) {
    if (at + width > bytes.size()) throw damaged(encoding, text);
    char32_t code = unit_at(at);
    if (is_surrogate(code)) {
      at += width;
      code = at + width <= bytes.size() ? join_surrogates(code, unit_at(at)) : 0;
      if (code == 0) throw damaged(encoding, text);
    }
    if (code > kLastCode) throw damaged(encoding, text);
    if (at > 0 || code != 0xFEFF) append_utf8(text, code);
  }
  return text;
}

std::string to_utf8(std::string_view bytes) {
  // With no mark, the zero bytes of the first character tell the encoding: it is ASCII in JSON.
  const auto zero = [&](std::size_t at) { return at < bytes.size() && bytes[at] == '\0'; };
  if (zero(0) && zero(1)) return from_wide(bytes, 4, true);
  if (zero(2) && zero(3)) return from_wide(bytes, 4, false);
  if (bytes.starts_with("\xFE\xFF"sv) || zero(0)) return from_wide(bytes, 2, true);
  if (bytes.starts_with("\xFF\xFE"sv) || zero(1)) return from_wide(bytes, 2, false);
  if (bytes.starts_with("\xEF\xBB\xBF"sv)) bytes.remove_prefix(3);
  return from_narrow(bytes);
}

}  // namespace

void append_utf8(std::string& text, char32_t code) {
  constexpr char32_t kLead[] = {0, 0xC0, 0xE0, 0xF0};
  const int more = code < 0x80 ? 0 : code < 0x800 ? 1 : code < 0x10000 ? 2 : 3;
  text += static_cast<char>(kLead[more] | (code >> (6 * more)));
  for (int i = more - 1; i >= 0; --i) text += static_cast<char>(0x80 | ((code >> (6 * i)) & 0x3F));
}

std::string decode_text(std::string_view bytes) {
  std::string text = to_utf8(bytes);
  if (text.ends_with('\x1A')) text.pop_back();  // the end-of-file mark of DOS tools
  if (text.find('\r') == std::string::npos) return text;
  std::string lines;
  for (std::size_t at = 0; at < text.size(); ++at) {
    if (text[at] != '\r') {
      lines += text[at];
    } else if (text[at + 1] != '\n') {
      lines += '\n';
    }
  }
  return lines;
}

}  // namespace posctl
