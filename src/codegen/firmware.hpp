// The anticog library as a folder for Arduino, PlatformIO and CMake.
#pragma once

#include "codegen/generate.hpp"

namespace posctl {

/// The same for every motor. anticog.h and its C lie at the top, and each file says who wrote it.
std::vector<GeneratedFile> firmware_files();

}  // namespace posctl
