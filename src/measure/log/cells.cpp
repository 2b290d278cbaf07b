#include "measure/log/cells.hpp"

#include <fast_float/fast_float.h>

#include <algorithm>
#include <charconv>
#include <cmath>

#include "core/typed_text.hpp"
#include "text/decode.hpp"

namespace posctl::logs {
namespace {

constexpr auto kNowhere = std::string_view::npos;
constexpr std::string_view kDigits = "0123456789";

bool is_padding(char c) { return static_cast<unsigned char>(c) <= ' ' || c == '"'; }
bool is_blank(char c) { return c == ' ' || c == '\t'; }

std::optional<double> plain_number(std::string_view text) {
  double value = 0;
  const auto read = fast_float::from_chars(text.data(), text.data() + text.size(), value);
  if (read.ec != std::errc{} || read.ptr != text.data() + text.size()) return std::nullopt;
  return value;
}

template <class Integer>
std::optional<Integer> integer(std::string_view text, int base = 10) {
  Integer value = 0;
  const auto read = std::from_chars(text.data(), text.data() + text.size(), value, base);
  if (read.ec != std::errc{} || read.ptr != text.data() + text.size()) return std::nullopt;
  return value;
}

bool means_missing(std::string_view cell) {
  constexpr std::string_view kWords[] = {"",     "-",    "na",  "n/a",      "#n/a",
                                         "null", "none", "ovf", "-nan(ind)"};
  return std::ranges::any_of(
      kWords, [&](std::string_view word) { return std::ranges::equal(cell, word, {}, to_lower); });
}

bool starts_with_sheet_error(std::string_view line) {
  constexpr std::string_view kErrors[] = {"#N/A", "#DIV/0!", "#VALUE!", "#NUM!", "#REF!", "#NAME?"};
  return std::ranges::any_of(kErrors, [&](std::string_view one) { return line.starts_with(one); });
}

/// With a point for the decimal mark, and without a plus or the marks between thousands.
std::string respelled(std::string_view cell, char decimal_mark) {
  const bool ascii = std::ranges::all_of(cell, [](char c) { return (c & 0x80) == 0; });
  const std::string text = ascii ? std::string(cell) : plain_text(cell);
  std::string result;
  for (std::size_t i = text.starts_with('+') || text.starts_with('\'') ? 1 : 0; i < text.size();
       ++i) {
    const char c = text[i];
    if (c == decimal_mark) {
      result += '.';
    } else if (std::string_view(".,' \xA0").find(c) == kNowhere) {
      result += c;
    } else if (i == 0 || std::min(text.find_first_not_of(kDigits, i + 1), text.size()) != i + 4) {
      return {};
    }
  }
  return result;
}

/// Whether `cell` is a date, and `rest` goes on with a clock time.
bool date_before_clock(std::string_view cell, std::string_view rest) {
  const auto marks =
      std::ranges::count_if(cell, [](char c) { return c == '-' || c == '/' || c == '.'; });
  return marks == 2 && cell.find_first_not_of("0123456789-/.") == kNowhere && rest.size() > 3 &&
         rest[3] == ':' && rest[0] == ' ';
}

std::size_t cell_end(std::string_view line, char separator) {
  bool quoted = false;
  for (std::size_t i = 0; i < line.size(); ++i) {
    if (line[i] == '"') quoted = !quoted;
    if (quoted) continue;
    if (separator != ' '
            ? line[i] == separator
            : is_blank(line[i]) && !date_before_clock(line.substr(0, i), line.substr(i))) {
      return i;
    }
  }
  return line.size();
}

/// Removes the digits at the front of `text`, and returns their value.
std::optional<int> take_field(std::string_view& text) {
  const std::string_view digits = text.substr(0, text.find_first_not_of(kDigits));
  text.remove_prefix(digits.size());
  return digits.size() <= 4 ? integer<int>(digits) : std::nullopt;
}

}  // namespace

std::string_view trimmed(std::string_view text) {
  while (!text.empty()) {
    const std::size_t size = is_padding(text.front())     ? 1
                             : (text.front() & 0x80) != 0 ? leading_space(text)
                                                          : 0;
    if (size == 0) break;
    text.remove_prefix(size);
  }
  while (!text.empty() && (is_padding(text.back()) || text.ends_with("\xC2\xA0"))) {
    text.remove_suffix(is_padding(text.back()) ? 1 : 2);
  }
  return text;
}

std::optional<std::string_view> comment_text(std::string_view line) {
  line.remove_prefix(std::min(line.find_first_not_of(" \t"), line.size()));
  const bool marked = (line.starts_with('#') && !starts_with_sheet_error(line)) ||
                      line.starts_with('%') || line.starts_with("//") || line.starts_with("; ");
  if (!marked) return std::nullopt;
  return line.substr(std::min(line.find_first_not_of(line.front()), line.size()));
}

std::string readable(std::string_view bytes) {
  std::string text = "    ";  // so that no byte of the line is taken for a mark of the encoding
  for (const char c : bytes) {
    if (static_cast<unsigned char>(c) >= ' ') text += c;
  }
  return plain_text(decode_text(text));
}

void split(std::string_view line, char separator, Cells& cells) {
  cells.clear();
  const auto pads = [&](char c) { return is_blank(c) && (c != separator || c == ' '); };
  if (const auto note = std::min(line.find(" # "), line.find(" // ")); note != kNowhere) {
    if (line.find('"') > note) line = line.substr(0, note);
  }
  while (!line.empty() && (pads(line.back()) || (line.back() == ';' && separator != ';')))
    line.remove_suffix(1);
  while (!line.empty() && pads(line.front())) line.remove_prefix(1);
  if (line.find_first_of("([") == 0 && line.find_first_of(")]") == line.size() - 1) {
    line = line.substr(1, line.size() - 2);
  }
  for (;;) {
    while (!line.empty() && pads(line.front())) line.remove_prefix(1);
    const std::size_t end = cell_end(line, separator);
    cells.push_back(trimmed(line.substr(0, end)));
    if (end == line.size()) return;
    line.remove_prefix(end + 1);
  }
}

std::size_t filled_width(const Cells& cells) {
  std::size_t width = cells.size();
  while (width > 0 && cells[width - 1].empty()) --width;
  return width;
}

void split_labelled(std::string_view line, char decimal_mark, std::vector<Labelled>& pairs) {
  constexpr std::string_view kBetween = ",;|\t{}>";
  pairs.clear();
  const bool teleplot = trimmed(line).starts_with('>');
  for (;;) {
    const std::size_t colon = line.find_first_of(":=");
    std::string_view name = line.substr(0, colon);
    // What follows a value is its unit, up to a separator, or else up to the next name's space.
    std::size_t cut = colon == kNowhere ? name.size() : name.find_last_of(kBetween);
    if (cut == kNowhere && !pairs.empty()) {
      const std::size_t space = name.find(' ', 1);
      const bool name_follows =
          space != kNowhere && space + 1 < name.size() && is_letter(name[space + 1]);
      if (name_follows) cut = space;
    }
    if (cut != kNowhere) {
      if (!pairs.empty())
        pairs.back().unit = trimmed(name.substr(0, std::min(cut, name.find_first_of(kBetween))));
      if (constexpr std::string_view kUnitMark = "\u00A7";
          !pairs.empty() && pairs.back().unit.starts_with(kUnitMark))
        pairs.back().unit.remove_prefix(kUnitMark.size());
      name.remove_prefix(std::min(cut + 1, name.size()));
    }
    name = trimmed(name);
    if (colon == kNowhere || name.empty() || is_digit(name.front())) return;
    line.remove_prefix(std::min(line.find_first_not_of(" \t", colon + 1), line.size()));
    std::size_t end =
        line.find_first_not_of(decimal_mark == ',' ? "0123456789+-,:" : "0123456789+-.:");
    while (end != kNowhere && end > 0 && to_lower(line[end]) == 'e' &&
           line.find_first_of("+-0123456789", end) == end + 1) {
      end = line.find_first_not_of("+-0123456789", end + 1);
    }
    if (end == 0 || (end == 1 && line[0] == '-')) end = line.find_first_of(" ,;|\t}");
    std::string_view value = line.substr(0, end);
    // A name with a pair for its value is a tag: "motor: count=5".
    if (!value.empty() && is_letter(value.front()) && value.find_first_of(":=") != kNowhere)
      continue;
    if (value.ends_with(',')) value.remove_suffix(1);
    line.remove_prefix(value.size());
    Labelled& pair = pairs.emplace_back(Labelled{name, trimmed(value), {}, {}});
    const std::size_t split = pair.value.find(':');
    if (split != kNowhere && split == pair.value.rfind(':') && (teleplot || !clock_time(value))) {
      if (const auto milliseconds = plain_number(pair.value.substr(0, split))) {
        pair.stamp = *milliseconds / 1000;
        pair.value.remove_prefix(split + 1);
      }
    }
  }
}

std::optional<double> cell_number(std::string_view cell, char decimal_mark, std::int64_t origin) {
  if (origin == 0 && decimal_mark == '.') {
    if (const auto value = plain_number(cell)) return value;
  }
  if (means_missing(cell)) return NAN;
  if (cell.starts_with("0x")) {
    const auto value = integer<std::uint32_t>(cell.substr(2), 16);
    return value ? std::optional<double>(*value) : std::nullopt;
  }
  const std::string text = respelled(cell, decimal_mark);
  const std::optional<double> value = plain_number(text);
  if (!value || origin == 0) return value;
  const std::size_t point = std::min(text.find('.'), text.size());
  const auto whole = integer<std::int64_t>(std::string_view(text).substr(0, point));
  if (!whole || *whole < 0 || text.find_first_of("eE") != kNowhere)
    return *value - static_cast<double>(origin);
  return static_cast<double>(*whole - origin) + plain_number("0" + text.substr(point)).value_or(0);
}

std::optional<double> clock_time(std::string_view cell) {
  const std::size_t colon = cell.find(':');
  if (colon == kNowhere || colon == 0) return std::nullopt;
  const std::size_t start = cell.find_last_not_of(kDigits, colon - 1) + 1;
  if (start > 0 && std::string_view(" T[_").find(cell[start - 1]) == kNowhere) return std::nullopt;
  if (start > 1 && cell.substr(0, start).find_first_of(kDigits) == kNowhere) return std::nullopt;
  cell.remove_prefix(start);
  double time = 0;
  int fields = 0;
  do {
    if (fields > 0) cell.remove_prefix(1);
    const auto field = take_field(cell);
    if (!field) return std::nullopt;
    time = 60 * time + *field;
  } while (++fields < 3 && cell.starts_with(':'));
  if (cell.find_first_of(".,:") == 0) {
    const std::string_view digits = cell.substr(1, cell.find_first_not_of(kDigits, 1) - 1);
    time += plain_number("0." + std::string(digits)).value_or(0);
    cell.remove_prefix(1 + digits.size());
  }
  cell = trimmed(cell);
  constexpr double kHour = 3600;
  if (cell == "AM" || cell == "PM")
    return std::fmod(time, 12 * kHour) + (cell == "PM" ? 12 * kHour : 0);
  if (cell.empty() || cell == "Z" || cell == "UTC") return time;
  if (cell.front() != '+' && cell.front() != '-') return std::nullopt;
  const auto hours = integer<int>(cell.substr(1, 2));
  const auto minutes = cell.size() > 3 ? integer<int>(cell.substr(cell.size() - 2)) : 0;
  if (!hours || !minutes) return std::nullopt;
  return time - (cell.front() == '+' ? 1 : -1) * (*hours * kHour + *minutes * 60);
}

}  // namespace posctl::logs
