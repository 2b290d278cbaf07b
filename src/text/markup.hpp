// Text inside XML, HTML and CSV, and JUnit files.
#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace posctl {

/// With a space for each control character, which a terminal would obey.
std::string printable(std::string text);

/// Safe in an XML or HTML element or attribute. Printable, and with a space for each character that
/// XML cannot hold.
std::string markup_text(std::string_view text);

/// Printable, and quoted if need be. Text that a spreadsheet would run as a formula gets a leading
/// apostrophe.
std::string csv_text(std::string_view text);

struct TestCase {
  std::string name;
  bool passed;
  std::string details;
};
/// JUnit XML, which CI systems show as test results. Some need times; those are all 0, so that the
/// same input gives the same bytes.
std::string junit_xml(const std::string& drive_name, const std::vector<TestCase>& cases);

}  // namespace posctl
