// From a spec to a controller that has been checked.
#pragma once

#include "analysis/margins.hpp"
#include "methods/controller.hpp"

namespace posctl {

struct Design {
  Controller controller;
  StableSpeeds stable;
  std::vector<std::string> warnings;
  bool made_for_range = false;  ///< the method promises to work through valid_speeds
};

/// Runs the spec's method, then tests the result through speed_range at every corner of the
/// uncertainty, and against each max_sensitivity. Throws an infeasible Error "speed_range" or
/// "requirement" that says where it fails, or whatever the method throws.
Design design(const PlantFile& spec);

/// Throws an infeasible Error "precision" unless the controller, with its coefficients rounded to
/// this precision, is still stable wherever design() tested it.
void check_precision(const Controller& controller, Precision precision);

}  // namespace posctl
