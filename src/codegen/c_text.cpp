#include "codegen/c_text.hpp"

#include <sstream>

#include "core/error.hpp"
#include "core/text.hpp"

namespace posctl {
namespace {

using enum RuntimeData::Type;

constexpr std::size_t kColumns = 100;

/// Appends a word to the last line of `text`, or to a new one that starts with `indent`.
void flow(std::string& text, const std::string& word, std::string_view indent) {
  const std::size_t used = text.size() - text.rfind('\n') - 1;
  if (used + 1 + word.size() > kColumns) text += fmt::format("\n{}", indent);
  text += " " + word;
}

}  // namespace

std::string c_literal(double value, RuntimeData::Type type, Precision precision) {
  if (type == flag) return value != 0 ? "true" : "false";
  if (type != real) return fmt::format("{:.0f}{}", value, type == bits ? "u" : "");
  const bool single = precision == Precision::single;
  const double largest =
      single ? std::numeric_limits<float>::max() : std::numeric_limits<double>::max();
  if (!(std::abs(value) <= largest)) {
    throw infeasible(
        "precision", "--precision",
        fmt::format("the coefficient {} does not fit a {}", figure(value), c_type(precision)),
        "Use --precision double, or rescale the plant's input.");
  }
  std::string text =
      single ? fmt::format("{}", static_cast<float>(value) + 0.0F) : fmt::format("{}", value + 0.0);
  if (text.find_first_of(".e") == std::string::npos) text += ".0";
  return single ? text + "f" : text;
}

std::string c_define(const RuntimeData::Constant& constant, Precision precision) {
  const std::string value = c_literal(constant.value, constant.type, precision);
  const std::string line = fmt::format("#define POSCTL_{} {}", constant.name,
                                       value[0] == '-' ? "(" + value + ")" : value);
  if (constant.comment.empty()) return line + "\n";
  const std::string comment = "/* " + constant.comment + " */";
  const bool fits = line.size() + 1 + comment.size() <= kColumns;
  return fits ? line + " " + comment + "\n" : comment + "\n" + line + "\n";
}

std::string c_table(const RuntimeData::Table& table, Precision precision) {
  std::string text =
      fmt::format("/* {} */\nPOSCTL_FLASH static const {} posctl_{}[{}] = {{", table.comment,
                  table.type == real ? "posctl_real" : "uint32_t", table.name, table.values.size());
  for (int i = 0; i < count(table.values); ++i) {
    if (i == 0 || (table.columns > 0 && i % table.columns == 0)) text += "\n ";
    flow(text, c_literal(table.values[i], table.type, precision) + ",",
         table.columns > 0 ? "     " : " ");
  }
  return text + "\n};\n";
}

std::string comment_safe(std::string_view text) {
  std::string safe;
  for (char c : text.substr(0, 400)) {
    const auto byte = static_cast<unsigned char>(c);
    if (byte >= 0x80 && byte < 0xc0) continue;  // the rest of a UTF-8 character
    if (byte >= 0x80) c = '_';
    if (byte < 0x20 || byte == 0x7f || c == '\\') c = ' ';
    const std::string pair{safe.empty() ? ' ' : safe.back(), c};
    if (pair == "*/" || pair == "/*" || pair == "??" || pair == "//") safe += ' ';
    safe += c;
  }
  return safe;
}

std::string c_comment(const std::vector<std::string>& paragraphs) {
  std::string text;
  for (const std::string& paragraph : paragraphs) {
    if (paragraph.find_first_not_of(' ') == std::string::npos) continue;
    text += text.empty() ? "/*" : "\n *\n *";
    std::istringstream words(paragraph);
    for (std::string word; words >> word;) flow(text, word, " *");
  }
  return text + "\n */";
}

std::string align_comments(const std::string& code) {
  std::vector<std::pair<std::string, std::string>> parts;
  std::size_t width = 0;
  std::istringstream lines(code);
  for (std::string line; std::getline(lines, line);) {
    const std::size_t comment = line.find(" /*");
    if (comment == std::string::npos) {
      parts.emplace_back(line, "");
      continue;
    }
    parts.emplace_back(line.substr(0, line.find_last_not_of(' ', comment) + 1),
                       line.substr(comment));
    width = std::max(width, parts.back().first.size());
  }
  std::string result;
  for (const auto& [statement, comment] : parts) {
    const std::size_t room = kColumns - std::min(kColumns, comment.size());
    result += statement;
    if (!comment.empty())
      result.append(std::max(std::min(width, room), statement.size()) - statement.size(), ' ');
    result += comment + "\n";
  }
  return result;
}

std::string with_prefix(std::string_view code, const std::string& name) {
  constexpr std::string_view kLower = "posctl_";
  constexpr std::string_view kUpper = "POSCTL_";
  std::string upper = name;
  for (char& c : upper) c = c >= 'a' && c <= 'z' ? static_cast<char>(c - 'a' + 'A') : c;
  std::string result;
  while (!code.empty()) {
    const bool prefix = code.starts_with(kLower) || code.starts_with(kUpper);
    result += !prefix ? code.substr(0, 1) : code.starts_with(kLower) ? name : upper;
    code.remove_prefix(prefix ? kLower.size() - 1 : 1);
  }
  return result;
}

bool is_standard_header(const std::string& name) {
  constexpr std::string_view kHeaders =
      " assert complex ctype errno features fenv float inttypes iso646 limits locale math setjmp"
      " signal stdalign stdarg stdatomic stdbit stdbool stdckdint stddef stdint stdio stdlib"
      " stdnoreturn string tgmath threads time uchar wchar wctype ";
  return kHeaders.find(" " + name + " ") != std::string_view::npos;
}

std::string make_identifier(std::string_view text) {
  std::string name;
  for (const char c : text) {
    const bool plain = (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') || (c >= '0' && c <= '9');
    if (plain || (!name.empty() && name.back() != '_')) name += plain ? c : '_';
  }
  name.resize(std::min<std::size_t>(name.size(), 48));
  if (!name.empty() && name.back() == '_') name.pop_back();
  if (name.empty()) return "controller";
  const bool taken = is_standard_header(name);
  return taken || (name[0] >= '0' && name[0] <= '9') ? "ctl_" + name : name;
}

}  // namespace posctl
