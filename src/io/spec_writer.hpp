// Spec to the canonical form of plant.json.
#pragma once

#include "drive/spec.hpp"
#include "text/json.hpp"

namespace posctl {

/// In SI, with the defaults spelled out and the plant in the form in which it was given. What the
/// design is left to pick is left out. For a Spec that read_spec() gave, the result is a plant
/// file that reads back to the same Spec, bit for bit.
Json to_json(const Spec& spec);

}  // namespace posctl
