// Monte Carlo batches as JSON: the summary, and the shard that `posctl merge` reads.
#pragma once

#include "sim/batch.hpp"

namespace posctl {

std::string batch_json(const Batch& batch, const BatchSummary& summary);
std::string shard_json(const Batch& batch);

/// Throws an input Error for a file that is not a shard.
Batch load_shard(const std::string& path);

}  // namespace posctl
