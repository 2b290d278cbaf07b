// Rough sizes of a plant, to refuse one whose numbers would overflow later. Nothing here throws.
#pragma once

#include "lti/systems.hpp"

namespace posctl {

struct PlantScale {
  /// The size of the fastest pole in rad/s, to within a factor of about the order. A state-space
  /// model in badly conditioned coordinates may read higher.
  double pole = 0;
  /// The size of the transfer function near s = 1. Infinite if it overflows.
  double gain = 0;
};

/// The size of the largest root, to within a factor of the degree. The first coefficient is that of
/// the highest power, and is not zero.
double largest_root(const Vector& polynomial);

PlantScale scale_of(const TransferFunction& model);
PlantScale scale_of(const ZeroPoleGain& model);
PlantScale scale_of(const StateSpace& model);

}  // namespace posctl
