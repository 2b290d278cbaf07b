// controller.json as plain data.
#pragma once

#include "methods/plant_file.hpp"

namespace posctl {

struct Controller {
  PlantFile spec;
  LawPtr law;
  Range valid_speeds;  ///< where it has been shown to be stable
  StartLaw start;
  bool version1 = false;  ///< from a file of the first release, whose C marked its saves otherwise
  bool guarded = true;    ///< see RuntimeData
};

/// All that its generated C is made of.
RuntimeData runtime_data(const Controller& controller);

/// That C, ready to run.
std::unique_ptr<Runtime> make_runtime(const Controller& controller, Precision precision);

}  // namespace posctl
