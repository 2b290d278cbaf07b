// The numbers that mark what a controller saves.
#pragma once

#include "methods/controller.hpp"

namespace posctl {

/// A hash of what gives the saved memory its meaning: the precision, the method, the period, the
/// memory's length, the plant's transfer function, which stands for the drive and its input's unit,
/// and the method's RuntimeData::meaning. Gains, limits, ranges and requirements do not count.
std::uint32_t identity(const Controller& controller, const RuntimeData& data, Precision precision);

/// Format version 1: a hash of every constant and table, as that version had them.
std::uint32_t version1_identity(const Controller& controller, Precision precision);

}  // namespace posctl
