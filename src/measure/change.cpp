#include "measure/change.hpp"

#include <fmt/ranges.h>

#include "core/error.hpp"
#include "core/text.hpp"

namespace posctl {
namespace {

constexpr double kComparable = 0.25;  // of the speed
constexpr double kAlike = 0.05;

const OrderLine* find_line(const SpeedSpectrum& speed, const OrderLine& like, double tolerance) {
  const auto found = std::ranges::find_if(speed.orders, [&](const OrderLine& line) {
    return line.whole() == like.whole() && std::abs(line.order - like.order) < tolerance;
  });
  return found == speed.orders.end() ? nullptr : &*found;
}

const WholeOrder& nearest_whole(const SpeedSpectrum& speed, double order) {
  return speed.whole[std::clamp<std::size_t>(std::lround(order), 1, speed.whole.size()) - 1];
}

Level level_of(const SpeedSpectrum& speed, const OrderLine& like, double tolerance) {
  if (const OrderLine* line = find_line(speed, like, tolerance)) return {line->amplitude};
  const WholeOrder& near = nearest_whole(speed, like.order);
  // Where the noise is too poorly known for a threshold, nothing is known.
  const double unseen = std::isfinite(near.threshold) ? near.threshold : like.amplitude;
  return {like.whole() ? near.amplitude + near.uncertainty : unseen, true};
}

/// The deviation leaves out what is lost in noise. Against the other log's orders that would
/// flatter it, so it is at least what was measured at those.
double deviation_of(const SpeedSpectrum& speed, const std::vector<OrderChange>& orders,
                    Level OrderChange::*side) {
  constexpr double kLeast = 1e-9;  // of the speed; keeps the dB finite for a made-up log
  double variance = 0;
  for (const OrderChange& change : orders) {
    const bool measured = (change.*side).bound && change.order == std::round(change.order);
    variance +=
        std::pow(measured ? nearest_whole(speed, change.order).amplitude : (change.*side).amplitude,
                 2) /
        2;
  }
  const bool any_lost =
      std::ranges::any_of(orders, [&](const OrderChange& change) { return (change.*side).bound; });
  return std::max(
      {speed.deviation, any_lost ? std::sqrt(variance) : 0, kLeast * std::abs(speed.mean_speed)});
}

SpeedChange change_between(const SpeedSpectrum& before, const SpeedSpectrum& after) {
  SpeedChange change;
  const double tolerance = std::max(before.resolution, after.resolution);
  const auto add = [&](const OrderLine& line) {
    if (line.order > std::min(before.highest_order, after.highest_order)) return;
    change.orders.push_back(
        {line.order, level_of(before, line, tolerance), level_of(after, line, tolerance)});
  };
  std::ranges::for_each(before.orders, add);
  for (const OrderLine& line : after.orders) {
    if (find_line(before, line, tolerance) == nullptr) add(line);
  }
  std::ranges::sort(change.orders, {}, &OrderChange::order);
  change.deviation_before = deviation_of(before, change.orders, &OrderChange::before);
  change.deviation_after = deviation_of(after, change.orders, &OrderChange::after);
  return change;
}

std::string speeds_of(const Spectrum& spectrum) {
  std::vector<std::string> speeds;
  speeds.reserve(spectrum.speeds.size());
  for (const SpeedSpectrum& speed : spectrum.speeds) speeds.push_back(rpm(speed.mean_speed));
  return fmt::to_string(fmt::join(speeds, ", "));
}

void compare(const Spectrum& before, const RippleLimits& limits, RippleStudy& study) {
  const std::vector<SpeedSpectrum>& after = study.spectrum.speeds;
  for (std::size_t i = 0; i < before.speeds.size(); ++i) {
    const SpeedSpectrum& speed = before.speeds[i];
    const auto distance = [&](const SpeedSpectrum& other) {
      return std::abs(other.mean_speed / speed.mean_speed - 1);
    };
    const auto nearest = std::ranges::min_element(after, {}, distance);
    const std::string name = "reduction at " + rpm(speed.mean_speed);
    if (distance(*nearest) > kComparable) {
      study.warnings.push_back(fmt::format(
          "Nothing after is near {}, so that speed is not compared.", rpm(speed.mean_speed)));
      if (limits.min_reduction_db)
        study.checks.push_back({name, false, "this speed is not held after"});
      continue;
    }
    if (distance(*nearest) > kAlike) {
      study.warnings.push_back(
          fmt::format("The speed is {} before and {} after. Ripple changes with speed, so some of "
                      "the difference may come from that.",
                      rpm(speed.mean_speed), rpm(nearest->mean_speed)));
    }
    SpeedChange& change = study.changes.emplace_back(change_between(speed, *nearest));
    change.before = i;
    change.after = nearest - after.begin();
    if (limits.min_reduction_db) {
      study.checks.push_back({name, change.reduction_db() >= *limits.min_reduction_db,
                              fmt::format("{:.1f} dB, at least {} dB wanted", change.reduction_db(),
                                          figure(*limits.min_reduction_db))});
    }
  }
  if (study.changes.empty()) {
    throw input_error("",
                      fmt::format("no speed is held both before ({}) and after ({})",
                                  speeds_of(before), speeds_of(study.spectrum)),
                      "record both at the same set point, and in the same direction");
  }
}

}  // namespace

RippleStudy study_ripple(std::optional<Spectrum> before, Spectrum spectrum,
                         const RippleLimits& limits) {
  RippleStudy study{std::move(spectrum), std::move(before), {}, {}, {}};
  if (study.before) {
    for (const std::string& warning : study.before->warnings)
      study.warnings.push_back("Before: " + warning);
  }
  for (const std::string& warning : study.spectrum.warnings)
    study.warnings.push_back((study.before ? "After: " : "") + warning);
  if (study.before) compare(*study.before, limits, study);
  for (const SpeedSpectrum& speed : study.spectrum.speeds) {
    if (!limits.max_ripple) break;
    study.checks.push_back({"ripple at " + rpm(speed.mean_speed),
                            speed.deviation <= *limits.max_ripple,
                            fmt::format("{} rad/s RMS, at most {} rad/s wanted",
                                        figure(speed.deviation, 3), figure(*limits.max_ripple))});
  }
  if (!study.checks.empty() &&
      (study.spectrum.timing_doubtful || (study.before && study.before->timing_doubtful))) {
    study.checks.push_back(
        {"timing", false, "the angle and the time disagree, so the ripple cannot be judged"});
  }
  return study;
}

}  // namespace posctl
