// Simulation results for people.
#pragma once

#include "sim/batch.hpp"

namespace posctl::cli {

std::string simulation_text(const Controller& controller, Precision precision,
                            const std::vector<Comparison>& comparisons);

std::string batch_text(const Batch& batch, const BatchSummary& summary);

}  // namespace posctl::cli
