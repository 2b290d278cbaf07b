// Any bytes give an input Error with a remedy, or a PlantFile whose canonical form reads back the
// same.
#include <cstdint>
#include <cstdlib>
#include <nlohmann/json.hpp>

#include "core/error.hpp"
#include "methods/harmonic/method.hpp"
#include "methods/hinf/method.hpp"
#include "methods/plant_file.hpp"
#include "methods/scheduled/method.hpp"

// Reading a plant file calls none of these, but the methods' vtables name them. The real ones would
// bring in most of the program.
namespace posctl {
Draft HarmonicMethod::draft(const Drive& /*drive*/) const { std::abort(); }
Draft HinfMethod::draft(const Drive& /*drive*/) const { std::abort(); }
Draft ScheduledMethod::draft(const Drive& /*drive*/) const { std::abort(); }
LawPtr HarmonicMethod::read_law(const Field& /*root*/, const Spec& /*spec*/) const { std::abort(); }
LawPtr HinfMethod::read_law(const Field& /*root*/, const Spec& /*spec*/) const { std::abort(); }
LawPtr ScheduledMethod::read_law(const Field& /*root*/, const Spec& /*spec*/) const {
  std::abort();
}
void ByAngleMethod::check_drive(const Spec& /*spec*/) const { std::abort(); }
void ByAngleMethod::finish(Controller& /*controller*/, const Drive& /*drive*/,
                           const Range& /*speeds*/) const {
  std::abort();
}
void ByAngleMethod::write_timing(const Controller& /*controller*/, Json& /*json*/) const {
  std::abort();
}
void ByAngleMethod::read_timing(const Field& /*root*/, Controller& /*controller*/) const {
  std::abort();
}
void AddOnMethod::write_timing(const Controller& /*controller*/, Json& /*json*/) const {
  std::abort();
}
}  // namespace posctl

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using namespace posctl;
  PlantFile spec;
  try {
    spec = parse_spec({reinterpret_cast<const char*>(data), size});
  } catch (const Error& error) {
    if (error.kind != Error::Kind::input || error.remedy.empty() || error.line < 1) std::abort();
    return 0;
  }
  const std::string canonical = dump(to_json(spec));
  if (dump(to_json(parse_spec(canonical))) != canonical) std::abort();
  return 0;
}
