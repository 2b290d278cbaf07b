// Any bytes give an input Error with a remedy, or a Scenario whose events are in order.
#include <algorithm>
#include <cstdint>
#include <cstdlib>

#include "core/error.hpp"
#include "drive/scenario_reader.hpp"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using namespace posctl;
  try {
    const Scenario scenario = parse_scenario({reinterpret_cast<const char*>(data), size});
    const auto earlier = [](const Event& a, const Event& b) { return a.at < b.at; };
    if (!std::is_sorted(scenario.events.begin(), scenario.events.end(), earlier)) std::abort();
  } catch (const Error& error) {
    if (error.kind != Error::Kind::input || error.remedy.empty() || error.line < 1) std::abort();
  }
  return 0;
}
