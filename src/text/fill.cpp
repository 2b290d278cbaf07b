#include "text/fill.hpp"

namespace posctl {

std::string fill(std::string_view text,
                 const std::map<std::string, std::string, std::less<>>& values) {
  std::string result;
  for (std::size_t open = 0; (open = text.find("{{")) != std::string_view::npos;) {
    const std::size_t close = text.find("}}", open);
    const auto value = values.find(text.substr(open + 2, close - open - 2));
    result += text.substr(0, open);
    result += value == values.end() ? text.substr(open, close + 2 - open) : value->second;
    text.remove_prefix(close + 2);
  }
  return result.append(text);
}

}  // namespace posctl
