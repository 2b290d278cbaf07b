// Templates of text.
#pragma once

#include <map>
#include <string>
#include <string_view>

namespace posctl {

/// Replaces each {{key}}, in one pass.
std::string fill(std::string_view text,
                 const std::map<std::string, std::string, std::less<>>& values);

}  // namespace posctl
