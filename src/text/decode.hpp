// From the bytes of a text file, however it was saved, to UTF-8.
#pragma once

#include <string>
#include <string_view>

namespace posctl {

/// Valid UTF-8 with no byte-order mark, and "\n" for every line end. Reads UTF-8, and UTF-16 and
/// UTF-32 in either byte order, with or without a mark. Bytes that are none of these are read as
/// Windows-1252. Throws an input Error for UTF-16 or UTF-32 that is cut short or damaged.
std::string decode_text(std::string_view bytes);

/// Appends a code point, which is not a surrogate.
void append_utf8(std::string& text, char32_t code);

constexpr bool is_surrogate(char32_t code) { return code >= 0xD800 && code <= 0xDFFF; }

/// The code point of a UTF-16 surrogate pair, or 0 if these two are not one.
constexpr char32_t join_surrogates(char32_t high, char32_t low) {
  if (high < 0xD800 || high > 0xDBFF || low < 0xDC00 || low > 0xDFFF) return 0;
  return 0x10000 + ((high - 0xD800) << 10) + (low - 0xDC00);
}

}  // namespace posctl
