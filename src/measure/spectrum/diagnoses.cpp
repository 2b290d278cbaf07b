#include "measure/spectrum/diagnoses.hpp"

#include <fmt/ranges.h>

#include "core/text.hpp"
#include "measure/log/table.hpp"
#include "measure/orders/angle_faults.hpp"
#include "measure/spectrum/merge.hpp"

namespace posctl::orders {

Error refusal(const Log& log, const std::string& message, std::string remedy) {
  Error error = input_error("", message, std::move(remedy));
  error.file = log.file;
  return error;
}

void compare_speeds(const Rows& rows, std::vector<std::string>& warnings) {
  constexpr double kTolerance = 0.05;
  double travel = 0;
  for (std::size_t row = 1; row < rows.size(); ++row)
    travel += rows.speed[row] * (rows.time[row] - rows.time[row - 1]);
  if (std::abs(travel / rows.travel() - 1) <= kTolerance) return;
  warnings.push_back(
      fmt::format("The speed column averages {} rad/s where the angle and the time give {} rad/s. "
                  "Check the three units: the amplitudes are those of the speed column.",
                  figure(travel / rows.duration()), figure(rows.mean_speed())));
}

Error nothing_steady(const Log& log, const Rows& rows) {
  const auto [low, high] = std::ranges::minmax(rows.angle);
  const double turns = (high - low) / kTwoPi;
  Vector steps;
  for (std::size_t row = 1; row < rows.size(); row += rows.size() / 10000 + 1) {
    steps.push_back(std::abs(rows.angle[row] - rows.angle[row - 1]));
  }
  constexpr double kUsual = 0.8;  // a quantile: the shaft may be at rest for most of the log
  if (const double step = logs::quantile(steps, kUsual); step > kPi / 2) {
    return refusal(
        log,
        fmt::format("the shaft moves {} turns from one row to the next, so no order can be seen",
                    figure(step / kTwoPi, 3)),
        "check the units; or log faster or turn more slowly, for over two rows to a cycle of the "
        "highest order");
  }
  const std::string gaps = log.gaps.empty() ? "" : fmt::format(", with {} gaps", log.gaps.size());
  return refusal(
      log,
      fmt::format("no speed is held for over {} turns on end; the shaft covers {} turns in {} s{}",
                  kLeastTurns, figure(turns, 3), figure(rows.duration(), 3), gaps),
      "check the units; or hold a speed for at least 3 turns, and better 10; or between stops, "
      "sweep to and fro at least twice, with 100 rows and counts in a sweep");
}

void mark_parts(Spectrum& spectrum) {
  for (SpeedSpectrum& first : spectrum.speeds) {
    if (first.shares_speed) continue;
    std::vector<SpeedSpectrum*> parts;
    for (SpeedSpectrum& other : spectrum.speeds) {
      if (std::abs(other.mean_speed / first.mean_speed - 1) < kSameSpeed) parts.push_back(&other);
    }
    if (parts.size() < 2) continue;
    std::ranges::sort(parts, {}, [](const SpeedSpectrum* part) { return part->stretches[0].min; });
    std::vector<std::string> sizes;
    for (SpeedSpectrum* part : parts) {
      part->shares_speed = true;
      sizes.push_back(fmt::format("{} rad/s RMS from {:.2f} s", figure(part->deviation, 3),
                                  part->stretches[0].min));
    }
    spectrum.warnings.push_back(fmt::format(
        "At {}, the ripple changes or the log restarts, so its parts are kept apart: {}. A limit "
        "must hold for each. --from and --to pick one.",
        rpm(first.mean_speed), fmt::join(sizes, ", ")));
  }
}

void check_counts(const SpeedSpectrum& speed, double counts_per_rev,
                  std::vector<std::string>& warnings) {
  constexpr std::size_t kLargest = 5;  // smaller ones may be aliases, which no count makes whole
  constexpr double kLeastError =
      0.05;  // cycles per record; for what the noise does not account for
  std::vector<OrderLine> lines = speed.orders;
  std::ranges::sort(lines, std::greater<>(), &OrderLine::amplitude);
  lines.resize(std::min(lines.size(), kLargest));
  std::vector<FoundOrder> found;
  found.reserve(lines.size());
  for (const OrderLine& line : lines) {
    found.push_back({line.order, line.order_error +
                                     speed.resolution * (line.whole() ? kLeastSlip : kLeastError)});
  }
  if (const std::optional<int> counts = counts_for_whole_orders(found, counts_per_rev)) {
    warnings.insert(
        warnings.begin(),
        fmt::format("The largest orders would all be whole with {} counts in a turn, not "
                    "{}. Check --counts-per-rev: the speed and every order depend on it.",
                    *counts, figure(counts_per_rev, 9)));
  }
}

}  // namespace posctl::orders
