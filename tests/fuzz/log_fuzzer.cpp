// Any bytes give a Log that keeps its promises and then a finite spectrum, or an input Error with a
// remedy. The first byte picks the flags; from 128 on, the bytes are a cogging table.
#include <algorithm>
#include <cstdint>
#include <cstdlib>

#include "core/error.hpp"
#include "measure/cogging_table.hpp"
#include "measure/spectrum.hpp"

namespace {

using namespace posctl;

void require(bool holds) {
  if (!holds) std::abort();
}

LogOptions flags(std::uint8_t choice) {
  LogOptions options;
  options.counts_per_rev = 64;
  options.needs_input = (choice & 8) != 0;
  if ((choice & 3) == 1) options.time = "1:ms";
  if ((choice & 3) == 2) options.rate = 1000;
  if ((choice & 3) == 3) options.interval = "1:us";
  if ((choice & 4) != 0) options.angle = "2";
  if ((choice & 16) != 0) options.reference = "3:1.8deg";
  if ((choice & 96) == 96) options.angle_is = AngleIs::levels;
  return options;
}

void check(const Log& log) {
  require(std::ranges::adjacent_find(log.time, std::greater_equal<>()) == log.time.end() &&
          log.step > 0);
  require(!log.angle.empty() || !log.speed.empty());
  require(std::ranges::is_sorted(log.gaps) && (log.gaps.empty() || log.gaps.back() < log.rows()));
  require(std::ranges::includes(log.gaps, log.restarts));
  for (const Vector* column : {&log.time, &log.angle, &log.speed, &log.input, &log.reference}) {
    require(column->empty() || column->size() == log.rows());
    for (const double value : *column) require(std::isfinite(value));
  }
  for (const SpeedSpectrum& speed : order_spectrum(log).speeds) {
    require(std::isfinite(speed.mean_speed + speed.deviation + speed.repeating_share));
    for (const OrderLine& line : speed.orders)
      require(std::isfinite(line.amplitude + line.phase + line.uncertainty));
  }
}

}  // namespace

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  if (size == 0) return 0;
  try {
    const std::string_view bytes(reinterpret_cast<const char*>(data) + 1, size - 1);
    if (data[0] < 128) {
      check(parse_log(bytes, "log", flags(data[0])));
    } else {
      const CoggingTable table = parse_cogging_table(bytes, "-", 1);
      for (const Harmonic& term : table.ripple) require(std::isfinite(term.amplitude + term.phase));
    }
  } catch (const Error& error) {
    require(error.kind == Error::Kind::input && !error.remedy.empty());
  }
  return 0;
}
