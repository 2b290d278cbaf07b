// scenario.json to Scenario. schemas/scenario.schema.json describes the keys.
//
// The result keeps every rule stated in src/drive/scenario.hpp. Anything else is an input Error
// with the file, the line, the JSON path, the value and a remedy.
#pragma once

#include <string>
#include <string_view>

#include "drive/scenario.hpp"

namespace posctl {

/// Give `spec`, the drive that the scenario will run on, whenever it is known. Then these are
/// refused too: a load in torque units if the ripple is not a torque, a true plant that takes no
/// torque if it is, and an extra_delay that makes the dead time negative.
Scenario load_scenario(const std::string& path, const Spec* spec = nullptr);
Scenario parse_scenario(std::string_view text, const Spec* spec = nullptr);

/// The text of schemas/scenario.schema.json.
std::string scenario_schema();

}  // namespace posctl
