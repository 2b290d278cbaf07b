// A controller as an Arduino library for SimpleFOC.
#pragma once

#include "codegen/generate.hpp"

namespace posctl {

/// The folder NAME: the C, an adapter and an example sketch. Throws as generate_c() does, and an
/// input Error if the controller is not an add-on, if its counts are not those of a whole turn of
/// one sensor, or if NAME.h would hide a header that the sketch needs.
Generated generate_arduino(const Controller& controller, const CodegenOptions& options);

}  // namespace posctl
