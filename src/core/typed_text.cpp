#include "core/typed_text.hpp"

#include <fast_float/fast_float.h>
#include <fmt/format.h>

#include <cmath>

namespace posctl {

std::size_t leading_space(std::string_view text) {
  if (text.empty()) return 0;
  const char first = text.front();
  if (first == ' ' || (first >= '\t' && first <= '\r')) return 1;
  if (static_cast<unsigned char>(first) < 0x80) return 0;
  for (const std::string_view space :
       {"\u00A0", "\u2002", "\u2003", "\u2007", "\u2009", "\u200B", "\u202F", "\u3000", "\uFEFF"}) {
    if (text.starts_with(space)) return space.size();
  }
  return 0;
}

std::string plain_text(std::string_view text) {
  std::string plain;
  while (!text.empty()) {
    std::size_t used = leading_space(text);
    if (used > 0) {
      if (!plain.empty() && plain.back() != ' ') plain += ' ';
    } else if (text.starts_with("\u2212") || text.starts_with("\u2013") ||
               text.starts_with("\u2011")) {
      plain += '-';
      used = 3;
    } else {
      plain += text.front();
      used = 1;
    }
    text.remove_prefix(used);
  }
  if (plain.ends_with(' ')) plain.pop_back();
  return plain;
}

std::optional<double> read_double(std::string_view text) {
  // Not every standard library has std::from_chars for a double.
  double value = 0;
  const auto [end, error] = fast_float::from_chars(text.data(), text.data() + text.size(), value);
  if (error != std::errc{} || end != text.data() + text.size()) return std::nullopt;
  // Older versions of fast_float overflow and underflow without an error.
  const bool has_digits = text.find_first_of("123456789") < text.find_first_of("eE");
  if (!std::isfinite(value) || (value == 0 && has_digits)) return std::nullopt;
  return value;
}

std::string excerpt(std::string_view text) {
  constexpr std::size_t kLongest = 48;
  std::string shown;
  for (const char c : text) {
    const auto byte = static_cast<unsigned char>(c);
    const bool continues_a_character = (byte & 0xC0) == 0x80;
    if (shown.size() >= kLongest + (continues_a_character ? 4 : 0)) return shown + "...";
    if (byte < 0x20 || byte == 0x7F) {
      shown += fmt::format("\\u{:04x}", byte);
    } else {
      shown += c;
    }
  }
  return shown;
}

}  // namespace posctl
