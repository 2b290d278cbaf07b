// Small helpers for text that a user typed. All take UTF-8, and none fails.
#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace posctl {

constexpr bool is_digit(char c) { return c >= '0' && c <= '9'; }
constexpr bool is_upper(char c) { return c >= 'A' && c <= 'Z'; }
constexpr bool is_lower(char c) { return c >= 'a' && c <= 'z'; }
constexpr bool is_letter(char c) { return is_upper(c) || is_lower(c); }
constexpr char to_lower(char c) { return is_upper(c) ? static_cast<char>(c - 'A' + 'a') : c; }

/// The length in bytes of the space that `text` starts with, or 0. Counts the no-break, thin and
/// zero-width spaces that come along when text is copied from a datasheet.
std::size_t leading_space(std::string_view text);

/// `text` with every kind of space made a plain one, the typographic minus signs made "-", and no
/// space at either end.
std::string plain_text(std::string_view text);

/// The nearest double, if all of `text` is a number such as -1.5e3 within the range of a double.
std::optional<double> read_double(std::string_view text);

/// `text` made fit for a message: cut short if it is long, with control characters escaped.
std::string excerpt(std::string_view text);

}  // namespace posctl
