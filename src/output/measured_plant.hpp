// The text of a plant file that holds what was measured.
#pragma once

#include "drive/spec.hpp"
#include "measure/cogging_table.hpp"
#include "measure/identify/identify.hpp"

namespace posctl {

/// At least one of the two. A table's ripple takes the place of the logs'.
struct Measurements {
  std::optional<Identification> drive;
  std::optional<CoggingTable> table;
};

struct PlantText {
  std::string text;
  std::vector<std::string> changed;  ///< the keys that were set, as "sensor.error"
  std::vector<std::string> notes;    ///< what the user should check, a sentence each
};

/// A commented file that designs as it stands. `measured.drive` is needed. What no log shows, such
/// as the user's loop, is assumed, and said to be.
PlantText new_plant_text(const Measurements& measured, const Log& first);

/// `text`, which reads as `spec`, with the measured keys set and all else as it was. Text with no
/// comments gets none.
PlantText updated_plant_text(const Measurements& measured, std::string text, const Spec& spec);

}  // namespace posctl
