// The ripple that repeats with angle.
#pragma once

#include "drive/plant/plant.hpp"

namespace posctl {

/// amplitude * sin(order * 2 pi theta / period + phase)
struct Harmonic {
  double order =
      1;  ///< whole for a method that runs by angle. One may be listed twice: the terms add
  double amplitude = 0;
  double phase = 0;
};

enum class Entry { input, output, torque };  ///< torque needs a dc_motor, or a column E

struct Disturbance {
  Entry enters = Entry::input;
  std::vector<Harmonic> harmonics;  ///< may be empty
  /// Ripple in proportion to the input: each amplitude is a share of it. It acts where `harmonics`
  /// does, which is then not the output.
  std::vector<Harmonic> per_input{};
};

/// The sum of these terms at this angle.
double waveform(const std::vector<Harmonic>& terms, double period, double angle);

Key order_key(std::string_view name, double& order, bool whole);
/// `amplitude` is the term's own key for that.
Key harmonic_key(Harmonic& term, Key amplitude, bool whole_order);

/// `plant` is read before it.
Key disturbance_key(Disturbance& disturbance, const Plant& plant, bool whole_orders);

/// A load or a friction, which acts where the disturbance does, or else at the input. `disturbance`
/// is read before it; a null one takes any unit of torque.
Key load_key(std::string_view name, double& value, const Disturbance* disturbance,
             const Bounds& allowed, const std::string& what);

/// Whether a file's disturbance enters as a torque, which reading its plant depends on.
bool enters_as_torque(const Field& root);

/// The disturbance with one term for each order, by rising order, and none of amplitude zero.
std::vector<Harmonic> merged_harmonics(const Disturbance& disturbance);

}  // namespace posctl
