// The magnitudes that input may have, in SI. They are far outside any real drive, and keep the
// products of later arithmetic within a double. docs/plant-file.md lists the main ones.
#pragma once

#include "core/limits.hpp"
#include "text/field.hpp"

namespace posctl::bounds {

constexpr double kHuge = 1e12;
constexpr double kTiny = 1e-18;

constexpr Bounds kAnySign{-kHuge, kHuge};
constexpr Bounds kNotNegative{0, kHuge};
constexpr Bounds kPositive{kTiny, kHuge};
constexpr Bounds kShare{.min = 0, .max = 1, .open_min = true};     // (0, 1]
constexpr Bounds kBelowOne{.min = 0, .max = 1, .open_max = true};  // [0, 1)

constexpr Bounds kSpeed{1e-6, 1e7};
constexpr Bounds kSignedSpeed{-kSpeed.max, kSpeed.max};
constexpr Bounds kPeriod{1e-6, 1e7};
constexpr Bounds kOrder{1e-3, limits::kHarmonicOrder};
constexpr Bounds kPhase{-1e6, 1e6};
constexpr Bounds kDuration{0, 1e7};
constexpr Bounds kRate{1e-3, kHuge};

/// A coefficient of a plant. Those of a high order are huge, so its poles and gain say more.
constexpr Bounds kCoefficient{-1e150, 1e150};
constexpr double kFastestPole = 1e12;  // rad/s
constexpr double kFastestZero = 1e30;  // rad/s; the rounding in an export can leave a huge one
constexpr double kLargestGain = 1e30;  // near 1 rad/s; the smallest is its inverse

}  // namespace posctl::bounds
