// The constants and tables that the C of format version 1 had, which made up the id of what it
// saved. Their values and their order may never change.
#include "runtime/version1.hpp"

#include "methods/controller.hpp"
#include "methods/harmonic/law.hpp"
#include "methods/harmonic/runtime_data.hpp"

namespace posctl {

RuntimeData HarmonicController::version1_data(const Controller& controller) const {
  using enum RuntimeData::Type;
  const Spec& spec = controller.spec;
  RuntimeData data = version1_common_data(spec, controller.valid_speeds);
  // A spec that has been given a sensor's error since has other orders, and restores nothing old.
  if (!version1 || version1->orders != orders) return data;

  const double rate = spec.loop().rate;
  const double counts = std::round(spec.counts_per_period());
  std::uint64_t turn =
      std::numeric_limits<std::uint64_t>::max() / static_cast<std::uint64_t>(counts) + 1;
  if (counts <= 0x1p14) turn = (turn + 0x80000000) >> 32 << 32;
  const auto wrap = static_cast<double>(spec.encoder().wraps_at);
  const double filter_time = spec.encoder().filter_time;
  const double filter = filter_time > 0 ? -std::expm1(-1 / (rate * filter_time)) : 1;
  const std::vector<std::pair<RuntimeData::Type, double>> constants{
      {integer, count(orders)},
      {integer, 2 * count(orders)},
      {real, rate},
      {real, 0},
      {integer, counts},
      {bits, std::fmod(wrap, 0x1p32)},
      {bits, std::floor(wrap / 2)},
      {bits, std::ceil(wrap / 2 / counts) * counts},
      {bits, static_cast<double>(turn >> 32)},
      {bits, static_cast<double>(turn & 0xffffffff)},
      {integer, std::min(std::floor(0x1p32 / counts), 0x1p30) - 1},
      {real, 2.5 * filter * spec.count_speed()},
      {real, version1->hold_rate},
      {real, std::min(1 / (rate * spec.period), 32 / data.constant("SPEED_LIMIT")) * 0x1p24},
      {bits, std::min(std::round(256 * version1->lead_time * rate), 0x1p31)},
      {real, spec.period * rate / 4},
      {real, (data.constant("MAX_OUTPUT") - data.constant("MIN_OUTPUT")) / 2}};
  for (const auto& [type, value] : constants) data.define("", type, value, "");
  data.tables.push_back({"orders", bits, orders, 0, ""});
  data.tables.push_back({"sines", real, sine_table(), 0, ""});
  data.add_schedule(version1->schedule, count(version1->schedule.speeds), "");
  return data;
}

}  // namespace posctl
