#include "codegen/identity.hpp"

#include "codegen/c_text.hpp"
#include "core/hash.hpp"
#include "core/text.hpp"
#include "lti/factor.hpp"

namespace posctl {
namespace {

std::uint32_t folded(std::uint64_t hash) { return static_cast<std::uint32_t>(hash ^ (hash >> 32)); }

}  // namespace

std::uint32_t identity(const Controller& controller, const RuntimeData& data, Precision precision) {
  const Spec& spec = controller.spec;
  Vector numbers{spec.period, 1.0 * data.memory_cells()};
  // Unlike its roots, the plant's response does not depend on the form in which it is given.
  const ZeroPoleGain model = minimal_model(spec.plant);
  for (const double frequency : {1.1, 110.0, 11000.0})
    numbers.push_back(std::abs(response(model, {0, frequency})));
  numbers.push_back(std::copysign(1, model.gain));
  numbers.insert(numbers.end(), data.meaning.begin(), data.meaning.end());

  std::uint64_t hash = fingerprint(spec.method.name, fingerprint(c_type(precision)));
  for (const double number : numbers)
    hash = fingerprint(fmt::format("{:.5e} ", number + 0.0), hash);
  return folded(hash);
}

std::uint32_t version1_identity(const Controller& controller, Precision precision) {
  const RuntimeData data = controller.law->version1_data(controller);
  std::uint64_t hash = fingerprint(c_type(precision));
  for (const auto& constant : data.constants)
    hash = fingerprint(c_literal(constant.value, constant.type, precision), hash);
  for (const auto& table : data.tables) {
    for (const double value : table.values)
      hash = fingerprint(c_literal(value, table.type, precision), hash);
  }
  return folded(hash);
}

}  // namespace posctl
