// A file that holds a sensor's error and no plant, as `posctl identify --reference` writes it.
#pragma once

#include "drive/spec.hpp"

namespace posctl {

/// Whether a file has sensor.error, and neither a plant nor a disturbance.
bool is_sensor_file(const Field& root);

/// Sets the name, the description, the period, the travel and an encoder, whose counts_per_rev is 0
/// if the file has none. The spec has no plant, so it makes no Drive. Throws as Field does.
Spec read_sensor_file(const Field& root);

}  // namespace posctl
