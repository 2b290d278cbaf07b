#include "codegen/identity.hpp"

#include "codegen/c_text.hpp"
#include "core/hash.hpp"

namespace posctl {

std::uint32_t version1_identity(const RuntimeData& data, Precision precision) {
  std::uint64_t hash = fingerprint(c_type(precision));
  for (const auto& constant : data.constants)
    hash = fingerprint(c_literal(constant.value, constant.type, precision), hash);
  for (const auto& table : data.tables) {
    for (const double value : table.values)
      hash = fingerprint(c_literal(value, table.type, precision), hash);
  }
  return static_cast<std::uint32_t>(hash ^ (hash >> 32));
}

}  // namespace posctl
