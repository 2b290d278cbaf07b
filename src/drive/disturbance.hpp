// The ripple that repeats with angle.
#pragma once

#include "drive/plant/plant.hpp"

namespace posctl {

/// amplitude * sin(order * 2 pi theta / period + phase)
struct Harmonic {
  int order = 1;  ///< at least 1; an order may be listed twice, and the terms add
  double amplitude = 0;
  double phase = 0;
};

enum class Entry { input, output, torque };  ///< torque needs a dc_motor, or a column E

struct Disturbance {
  Entry enters = Entry::input;
  std::vector<Harmonic> harmonics;  ///< may be empty
};

/// `plant` is read before it.
Key disturbance_key(Disturbance& disturbance, const Plant& plant);

/// Whether a file's disturbance enters as a torque, which reading its plant depends on.
bool enters_as_torque(const Field& root);

/// The disturbance with one term for each order, by rising order, and none of amplitude zero.
std::vector<Harmonic> merged_harmonics(const Disturbance& disturbance);

}  // namespace posctl
