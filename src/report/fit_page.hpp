// The page of `posctl identify`: the model over the data that it came from.
#pragma once

#include "measure/identify/reference.hpp"

namespace posctl::report {

/// One HTML file that needs no other.
std::string fit_page(const Identification& drive, std::span<const Log> logs);
std::string fit_page(const SensorFit& sensor, std::span<const Log> logs);

}  // namespace posctl::report
