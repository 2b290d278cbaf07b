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
  std::string html;  ///< the page's path, or empty
};

struct Identified {
  std::vector<Log> logs;
  Measurements measured;
  PlantText plant;
  PlantFile spec;  ///< as plant.text reads
  bool updated = false;
  std::vector<std::string> written;
};

/// Reads, fits and writes. If any step before the writing throws, nothing is written.
Identified run(const IdentifyJob& job);

}  // namespace posctl
