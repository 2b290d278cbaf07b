// Any bytes give an input Error with a remedy, or a PlantFile whose canonical form reads back the
// same.
#include <cstdint>
#include <cstdlib>
#include <nlohmann/json.hpp>

#include "core/error.hpp"
#include "methods/plant_file.hpp"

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
