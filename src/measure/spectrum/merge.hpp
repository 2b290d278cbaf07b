// From the spectra of stretches to one for each speed.
#pragma once

#include "measure/spectrum.hpp"
#include "measure/spectrum/stretch.hpp"

namespace posctl::orders {

/// The speed held longest comes first. Adds warnings of tones, and of lines that may be tones.
/// `angle_offset` is what to add to the log's angle to have the angle that the phases are against.
std::vector<SpeedSpectrum> merge_by_speed(std::vector<StretchSpectrum> stretches,
                                          double angle_offset, std::vector<std::string>& warnings);

}  // namespace posctl::orders
