// What the constants of the `harmonic` method's C share with those of format version 1.
#pragma once

#include "core/numbers.hpp"

namespace posctl {

/// sin(2 pi (i + 1/2) / 256), for a turn and a quarter.
Vector sine_table();

}  // namespace posctl
