#include "core/quantity.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <optional>

#include "core/error.hpp"
#include "core/typed_text.hpp"
#include "core/units.hpp"

namespace posctl {
namespace {

/// A number whose power of ten is still apart, so that a unit's prefix can join it unrounded.
struct Decimal {
  std::string digits;  ///< with the sign and the point
  int exponent = 0;

  /// Nothing if it is beyond the range of a double.
  std::optional<double> value(int decade) const {
    return read_double(digits + 'e' + std::to_string(exponent + decade));
  }
};

bool take(std::string_view& text, char c) {
  if (!text.starts_with(c)) return false;
  text.remove_prefix(1);
  return true;
}

std::string_view take_digits(std::string_view& text) {
  const std::string_view digits = text.substr(0, text.find_first_not_of("0123456789"));
  text.remove_prefix(digits.size());
  return digits;
}

bool take_minus(std::string_view& text) { return !take(text, '+') && take(text, '-'); }

/// Removes a number from the front of `text`, if one is there.
std::optional<Decimal> take_decimal(std::string_view& text) {
  std::string_view rest = text;
  const bool negative = take_minus(rest);
  const std::string_view whole = take_digits(rest);
  const std::string_view fraction = take(rest, '.') ? take_digits(rest) : std::string_view{};
  if (whole.empty() && fraction.empty()) return std::nullopt;
  Decimal number{fmt::format("{}0{}.{}0", negative ? "-" : "", whole, fraction)};
  text = rest;
  if (take(rest, 'e') || take(rest, 'E')) {
    const int sign = take_minus(rest) ? -1 : 1;
    const std::string_view digits = take_digits(rest);
    constexpr int kBeyondAnyDouble = 100'000'000;
    for (const char digit : digits) {
      number.exponent = std::min(10 * number.exponent + (digit - '0'), kBeyondAnyDouble);
    }
    number.exponent *= sign;
    if (!digits.empty()) text = rest;
  }
  return number;
}

/// "4.7×10⁻⁷ kg" and "4.7 x 10^-7 kg" as "4.7e-7 kg". Other text is left as it is.
std::string with_plain_exponent(const std::string& text) {
  constexpr std::string_view kRaised[] = {"\u2070", "\u00B9", "\u00B2", "\u00B3", "\u2074",
                                          "\u2075", "\u2076", "\u2077", "\u2078", "\u2079"};
  const std::size_t end = std::min(text.find_first_not_of("+-.0123456789"), text.size());
  std::string_view rest = std::string_view(text).substr(end);
  const auto skip = [&](std::string_view part) {
    const bool there = rest.starts_with(part);
    if (there) rest.remove_prefix(part.size());
    return there;
  };
  skip(" ");
  if (!skip("\u00D7") && !skip("\u00B7") && !skip("x") && !skip("*")) return text;
  skip(" ");
  if (!skip("10")) return text;
  std::string exponent;
  if (skip("^")) {
    exponent = take_minus(rest) ? "-" : "";
    exponent += take_digits(rest);
  } else {
    exponent = skip("\u207B") ? "-" : "";
    for (const auto* digit = kRaised;
         (digit = std::ranges::find_if(kRaised, skip)) != std::end(kRaised);) {
      exponent += static_cast<char>('0' + (digit - kRaised));
    }
  }
  if (exponent.empty() || exponent == "-") return text;
  return fmt::format("{}e{}{}", text.substr(0, end), exponent, rest);
}

/// Removes "/7" from the front of `text`, if such a divisor is there.
std::optional<Decimal> take_divisor(std::string_view& text) {
  if (text.size() < 2 || text[0] != '/' || !is_digit(text[1])) return std::nullopt;
  text.remove_prefix(1);
  return take_decimal(text);
}

/// Refuses a number that goes on after a comma or a thousands separator. `rest` is what follows
/// the first group of digits in `text`.
void refuse_separator(std::string_view text, std::string_view rest, const std::string& field) {
  if (rest.size() < 2 || !is_digit(rest[1]) || rest.starts_with(" 1/")) return;
  const std::string before = excerpt(text.substr(0, text.size() - rest.size()));
  const std::string after = excerpt(rest.substr(1));
  if (rest[0] == ',') {
    throw input_error(
        field,
        fmt::format("\"{}\" is ambiguous: a comma can mark thousands or decimals", excerpt(text)),
        fmt::format("write \"{0}{1}\" or \"{0}.{1}\"", before, after));
  }
  if (std::string_view(" '_.").find(rest[0]) != std::string_view::npos) {
    throw input_error(field, fmt::format("\"{}\" has a separator among its digits", excerpt(text)),
                      "write the digits together, with at most one decimal point");
  }
}

}  // namespace

double parse_quantity(std::string_view text, Dimension dimension, const std::string& field,
                      bool need_unit) {
  const DimensionWords words = words_for(dimension);
  const auto refusal = [&](std::string_view reason, const std::string& remedy) {
    return input_error(field, fmt::format("\"{}\" {}", excerpt(text), reason), remedy);
  };

  const std::string plain = with_plain_exponent(plain_text(text));
  std::string_view rest = plain;
  const std::optional<Decimal> number = take_decimal(rest);
  if (!number) {
    throw refusal(fmt::format("is not {}", words.name),
                  fmt::format("write it like {}", words.example));
  }
  const std::optional<Decimal> divisor = take_divisor(rest);
  refuse_separator(plain, rest, field);
  take(rest, ' ');

  Unit unit;
  if (rest.empty()) {
    if (need_unit && dimension != Dimension::number) {
      throw refusal("has no unit", fmt::format("add {}, as in {}", words.units, words.example));
    }
  } else if (const std::optional<Unit> found = find_unit(rest, dimension)) {
    unit = *found;
  } else if (dimension == Dimension::number) {
    throw refusal("is not a plain number", "write the number alone, with no unit");
  } else {
    throw refusal(
        fmt::format("is not {}: \"{}\" is not one of its units", words.name, excerpt(rest)),
        fmt::format("use {}", words.units));
  }

  const std::optional<double> above = number->value(unit.decade);
  const std::optional<double> below = divisor ? divisor->value(0) : 1.0;
  if (below == 0.0) throw refusal("divides by zero", "correct the divisor");
  if (above && below) {
    const double value = *above * unit.times / unit.over * unit.scale / *below;
    if (std::isfinite(value) && (value != 0 || *above == 0)) return value;
  }
  throw refusal("is too large or too small to compute with", "check the exponent");
}

std::string_view si_unit(Dimension dimension) { return words_for(dimension).si; }

}  // namespace posctl
