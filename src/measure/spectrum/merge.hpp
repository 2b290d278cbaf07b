// From the spectra of stretches to one for each speed.
#pragma once

#include "measure/spectrum.hpp"
#include "measure/spectrum/stretch.hpp"

namespace posctl::orders {

/// Speeds within this share of each other are one.
constexpr double kSameSpeed = 0.02;

/// Joins the stretches that have one speed and one ripple, and aligns those whose zero has moved.
/// Adds warnings of that, of tones, and of lines that may be tones.
/// `angle_offset` is what to add to the log's angle to have the angle that the phases are against.
std::vector<SpeedSpectrum> merge_by_speed(std::vector<StretchSpectrum> stretches,
                                          double angle_offset, std::vector<std::string>& warnings);

}  // namespace posctl::orders
