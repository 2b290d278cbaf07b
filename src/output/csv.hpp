// Results as CSV (RFC 4180, with line feeds). Every number is SI, and reads back exactly.
#pragma once

#include "sim/batch.hpp"

namespace posctl {

/// A row for each speed and contender.
std::string simulation_csv(const std::string& spec_name,
                           const std::vector<Comparison>& comparisons);
/// A row for each run.
std::string batch_csv(const Batch& batch);

constexpr std::string_view kTraceHeader =
    "run,controller,time,angle,reference,speed,measured,input,disturbance,sample,steady\n";
std::string trace_line(int run, Contender contender, const TraceRow& row);

}  // namespace posctl
