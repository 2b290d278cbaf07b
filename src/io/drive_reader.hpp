// The parts of plant.json that describe the hardware around the plant. Each reader guarantees the
// rules of src/drive/spec.hpp for its part, or throws an input Error.
#pragma once

#include "drive/spec.hpp"
#include "text/field.hpp"

namespace posctl {

/// The key "enters" of a "disturbance" object, which reading the plant depends on.
Entry read_entry(const Field& disturbance);
Disturbance read_disturbance(const Field& field, const Plant& plant);
Sensor read_sensor(const Field& field, double period);
/// `plant` gives the limits their unit, and may be null.
Range read_actuator(const Field& field, const Plant* plant);
SpeedLoop read_speed_loop(const Field& field);

}  // namespace posctl
