// The sizes beyond which input is refused at once. docs/plant-file.md lists them.
#pragma once

#include <cstddef>

namespace posctl::limits {

constexpr int kOrder = 32;  // of the plant, and of the weight W
constexpr int kSamplesPerPeriod = 65536;
constexpr int kDelaySamples = 2048;
constexpr int kSettlingSteps = 4096;
constexpr int kHarmonics = 256;  // entries of disturbance.harmonics
constexpr int kHarmonicOrder = 32767;
constexpr int kLearnedOrders = 32;  // entries of design.orders
constexpr int kLearningTaps = 128;  // design.taps
constexpr int kSpeedRatio = 1000;   // speed_range: highest over lowest
constexpr int kEvents = 256;        // in a scenario
constexpr int kNesting = 32;
constexpr std::size_t kInputBytes = std::size_t{1} << 20;    // a plant or scenario file
constexpr std::size_t kResultBytes = std::size_t{64} << 20;  // a controller or a shard
constexpr int kSpeeds = 10000;                               // in one sweep
constexpr int kPeriods = 10'000'000;                         // in one run
constexpr double kRunSteps = 2e9;                            // integration steps in one run
constexpr int kBatchRuns = 1'000'000;
constexpr std::size_t kLogRows = 100'000'000;
constexpr std::size_t kIdentifyRows = 20'000'000;  // in all the logs of one fit
constexpr int kTableEntries = 65536;               // of a cogging table
constexpr std::size_t kLogColumns = 1024;
constexpr std::size_t kLogLineBytes = std::size_t{1} << 18;
constexpr unsigned long long kLogBytes = 1ULL << 36;       // of text, also once it is unpacked
constexpr std::size_t kArrayBytes = std::size_t{1} << 30;  // of a NumPy or MATLAB log, likewise

}  // namespace posctl::limits
