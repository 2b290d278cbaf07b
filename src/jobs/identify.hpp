// What `posctl identify` does.
#pragma once

#include "methods/plant_file.hpp"
#include "output/measured_plant.hpp"

namespace posctl {

struct IdentifyJob {
  std::vector<std::string> logs;  ///< paths; "-" is standard input. May be empty with a table.
  LogOptions reading;  ///< Naming the speed's column, and not the angle's, has the speed fitted.
  std::string table;   ///< a cogging table's path, or empty
  double table_scale = 1;
  /// The plant file: updated if it is there, else written. "-" is standard output. May be empty.
  std::string output;
  std::string html;         ///< the page's path, or empty
  bool fixed_zero = false;  ///< the sensor's zero survives a reset
  bool force = false;       ///< take a useless fit all the same
};

struct Identified {
  std::vector<Log> logs;
  Measurements measured;
  PlantText plant;
  std::string spec;          ///< plant.text in its canonical form, as JSON
  bool may_preload = false;  ///< it has a measured ripple, and does not start with it
  bool updated = false;
  std::vector<std::string> written;
};

/// Reads, fits and writes. If any step before the writing throws, nothing is written.
/// A useless fit writes only the page, and then throws an infeasible Error.
Identified run(const IdentifyJob& job);

}  // namespace posctl
