// A sensor without an index starts from another zero after each reset. The ripple shows by how
// much.
#pragma once

#include "measure/identify/identify.hpp"
#include "measure/identify/record.hpp"

namespace posctl::identification {

/// Moves the angles of each of Record::parts so that its ripple lies on that of the first part that
/// shows one. Returns a warning for each that it moved, and for each restart that it cannot check.
std::vector<Finding> align_zeros(Record& record, std::span<const Log> logs);

}  // namespace posctl::identification
