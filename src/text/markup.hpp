// Text inside XML, HTML and CSV, and JUnit files.
#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace posctl {

/// Safe in an XML or HTML element or attribute. Characters that XML cannot hold become spaces.
std::string markup_text(std::string_view text);

/// Quoted if need be. Text that a spreadsheet would run as a formula gets a leading apostrophe.
std::string csv_text(std::string_view text);

struct TestCase {
  std::string name;
  bool passed;
  std::string details;
};
/// JUnit XML, which CI systems show as test results.
std::string junit_xml(const std::string& drive_name, const std::vector<TestCase>& cases);

}  // namespace posctl
