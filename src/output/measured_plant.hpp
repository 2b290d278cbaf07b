// The text of a plant file that holds what was measured.
#pragma once

#include "drive/spec.hpp"
#include "measure/cogging_table.hpp"
#include "measure/identify/reference.hpp"

namespace posctl {

/// At least one of the first three. A table's ripple takes the place of the logs'.
struct Measurements {
  std::optional<Identification> drive;
  std::optional<CoggingTable> table;
  std::optional<SensorFit> sensor{};  ///< never beside `drive`
  bool fixed_zero = false;            ///< the sensor's zero survives a reset
};

/// Temperature alone moves a magnet's flux and a winding's resistance by this much, and no log
/// shows it. A plant file gets no less, unless its user has set less.
constexpr double kUsualGainUncertainty = 0.15;

struct PlantText {
  std::string text;
  std::vector<std::string> changed;  ///< the keys that were set, as "sensor.error"
  std::vector<std::string> notes;    ///< what the user should check, a sentence each
};

/// Whether a controller could start with these. A ripple that holds the sensor's error is right at
/// one speed only.
bool can_preload(const Measurements& measured);

/// A commented file that designs as it stands. What no log shows is assumed, and said to
/// be. With `measured.sensor`, the file has only the sensor, and makes a table.
PlantText new_plant_text(const Measurements& measured, const Log& first);

/// `text`, which reads as `spec`, with the measured keys set and all else as it was. Text with no
/// comments gets none.
PlantText updated_plant_text(const Measurements& measured, std::string text, const Spec& spec);

}  // namespace posctl
