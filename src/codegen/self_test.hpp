// Test vectors for the generated code, from the same code run inside posctl.
#pragma once

#include "methods/controller.hpp"

namespace posctl {

/// The constants and the table of expected outputs for runtime/stimulus.h. The tolerance allows for
/// a compiler that fuses multiplications and additions.
RuntimeData self_test_data(const Controller& controller, Precision precision);

}  // namespace posctl
