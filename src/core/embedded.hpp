// What the build puts into the binary, so that it runs with no files beside it.
#pragma once

#include <string_view>

namespace posctl {

std::string_view version();

/// The text of a file under src/, such as "codegen/templates/header.h.in". Holds every file in a
/// `templates` folder, and the C and the starters of src/runtime and src/methods. Throws
/// std::out_of_range for any other.
std::string_view embedded_file(std::string_view path);

}  // namespace posctl
