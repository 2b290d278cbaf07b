// The keys of a plant file. docs/plant-file.md says what is accepted.
#pragma once

#include "drive/spec.hpp"

namespace posctl {

/// The root of a plant file, with `design` as the method's own key. spec.method must be set, and
/// `by_torque` says what enters_as_torque() does of the file.
///
/// Reading it keeps every rule of drive/spec.hpp, or throws an input Error with the file, the line,
/// the JSON path, the value and a remedy. The rules that need numerics are the design's to check.
Key spec_key(Spec& spec, bool by_torque, const Key& design);

Key travel_key(std::optional<Range>& travel);

/// Holds the spec's sensor, which was read from this object, to the rest of the spec.
void check_sensor(const Field& sensor, const Spec& spec);

}  // namespace posctl
