// Every name of a file is UTF-8. Give std::filesystem none but through path_of(): on Windows, GCC's
// library would take each byte of a std::string for a character.
#pragma once

#include <filesystem>
#include <string>

namespace posctl {

inline std::filesystem::path path_of(const std::string& name) {
  return std::u8string(name.begin(), name.end());
}

}  // namespace posctl
