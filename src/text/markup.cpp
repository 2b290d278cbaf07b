#include "text/markup.hpp"

#include <fmt/format.h>
#include <algorithm>
#include <map>

namespace posctl {

std::string printable(std::string text) {
  std::ranges::replace_if(
      text, [](unsigned char c) { return c < 0x20 || c == 0x7f; }, ' ');
  // U+0080 to U+009F are controls too.
  for (std::size_t at = 0; (at = text.find('\xc2', at)) != std::string::npos; ++at) {
    if ((static_cast<unsigned char>(text[at + 1]) & 0xe0) == 0x80) text.replace(at, 2, " ");
  }
  return text;
}

std::string markup_text(std::string_view text) {
  std::string safe;
  for (; !text.empty(); text.remove_prefix(1)) {
    const char c = text.front();
    if (text.starts_with("\xef\xbf\xbe") || text.starts_with("\xef\xbf\xbf")) {
      text.remove_prefix(2);
      safe += ' ';
    } else if (std::string_view("&<>\"'").find(c) != std::string_view::npos) {
      safe += c == '&'   ? "&amp;"
              : c == '<' ? "&lt;"
              : c == '>' ? "&gt;"
              : c == '"' ? "&quot;"
                         : "&#39;";
    } else {
      safe += c;
    }
  }
  return printable(std::move(safe));
}

std::string csv_text(std::string_view text) {
  const std::string plain = printable(std::string(text));
  const std::size_t first = plain.find_first_not_of(' ');
  const bool formula = first != std::string::npos && plain.find_first_of("=+-@") == first;
  std::string safe = formula ? "'" : "";
  for (const char c : plain) safe.append(c == '"' ? 2 : 1, c);
  return safe.find_first_of("\",;") == std::string::npos ? safe : '"' + safe + '"';
}

std::string junit_xml(const std::string& drive_name, const std::vector<TestCase>& cases) {
  const std::string suite = markup_text(drive_name.empty() ? "posctl" : "posctl." + drive_name);
  const std::string counts =
      fmt::format(R"(tests="{}" failures="{}" errors="0" time="0")", cases.size(),
                  std::ranges::count(cases, false, &TestCase::passed));
  std::string xml = fmt::format(
      "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<testsuites {0}>\n  <testsuite name=\"{1}\" "
      "{0}>\n",
      counts, suite);
  // CI servers show only one of the cases that share a name, which could hide a failure.
  std::map<std::string, int> uses;
  for (const TestCase& one : cases) {
    const int use = ++uses[one.name];
    const std::string name = use == 1 ? one.name : fmt::format("{} ({})", one.name, use);
    const std::string details = markup_text(one.details);
    xml += fmt::format("    <testcase classname=\"{}\" name=\"{}\" time=\"0\">\n", suite,
                       markup_text(name));
    if (!one.passed) xml += fmt::format("      <failure message=\"{0}\">{0}</failure>\n", details);
    xml += fmt::format("      <system-out>{}</system-out>\n    </testcase>\n", details);
  }
  return xml + "  </testsuite>\n</testsuites>\n";
}

}  // namespace posctl
