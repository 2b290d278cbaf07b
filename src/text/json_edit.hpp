// Changes values in the text of a JSON file, and keeps its comments, its order and its layout.
#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace posctl {

/// `text` is what parse_json() takes, with an object at its root. `path` names a member, as Field
/// matches keys; what is missing of it is added at the end of its object. `value` is JSON text,
/// whose lines after the first are indented to match.
std::string with_member(std::string text, const std::vector<std::string_view>& path,
                        const std::string& value);

/// Whether the text has a comment, and so is for posctl and not for a strict parser.
bool has_comment(const std::string& text);

}  // namespace posctl
