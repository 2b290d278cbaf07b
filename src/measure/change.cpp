#include "measure/change.hpp"

#include <fmt/ranges.h>

#include "core/error.hpp"
#include "core/text.hpp"
#include "measure/spectrum/merge.hpp"
#include "measure/spectrum/sweeps.hpp"

namespace posctl {
namespace {

constexpr double kComparable = 0.25;  // of the speed
constexpr double kAlike = 0.05;  // beyond it, a ripple that falls as 1 / speed differs by 0.4 dB
constexpr double kLeastRipple = 1e-9;  // of the speed; keeps the dB finite for a made-up log
constexpr double kUnnoticed = 1.01;    // under 0.1 dB, the last digit of a reduction

/// The nearest within `tolerance`. An order that is nearly whole may be listed as either.
const OrderLine* find_line(const SpeedSpectrum& speed, const OrderLine& like, double tolerance) {
  const auto distance = [&](const OrderLine& line) { return std::abs(line.order - like.order); };
  const auto found = std::ranges::min_element(speed.orders, {}, distance);
  return found != speed.orders.end() && distance(*found) < tolerance ? &*found : nullptr;
}

const WholeOrder& nearest_whole(const SpeedSpectrum& speed, double order) {
  return speed.whole[std::clamp<std::size_t>(std::lround(order), 1, speed.whole.size()) - 1];
}

Measurement size_of(const SpeedSpectrum& speed, const OrderLine& like, double tolerance) {
  if (const OrderLine* line = find_line(speed, like, tolerance)) {
    return {line->amplitude, std::max(0.0, line->amplitude - line->uncertainty),
            line->amplitude + line->uncertainty};
  }
  const WholeOrder& near = nearest_whole(speed, like.order);
  if (like.whole()) return {near.amplitude, 0, near.amplitude + near.uncertainty};
  // Where the noise is too poorly known for a threshold, nothing is known.
  return {0, 0, std::isfinite(near.threshold) ? near.threshold : like.amplitude};
}

Level level_of(const SpeedSpectrum& speed, const OrderLine& like, double tolerance) {
  const Measurement size = size_of(speed, like, tolerance);
  const bool listed = find_line(speed, like, tolerance) != nullptr;
  return {listed ? size.value : size.most, !listed};
}

/// Adds a sine of this peak to an RMS. Every order is taken to err the same way, which makes the
/// interval wider than 95 %.
void add_sine(Measurement& rms, const Measurement& peak) {
  for (const auto part : {&Measurement::value, &Measurement::least, &Measurement::most})
    rms.*part = std::hypot(rms.*part, peak.*part / std::numbers::sqrt2);
}

/// The deviation leaves out what is lost in noise. This adds all that was measured and not listed
/// up to the order `top`, and the most that the suspect orders can have. Those are the ones that
/// only the other log lists, whose variance is `lost`; without that, any one order is suspect.
double variance_with_hidden(const SpeedSpectrum& speed, const Log& log, int top,
                            std::optional<double> lost) {
  const double measured = speed.deviation * speed.deviation;
  if (speed.sweeps) {
    const double finest = std::max<double>(top, speed.sweeps->finest_order);
    return std::max(measured, orders::variance_at_most(*speed.sweeps, finest));
  }
  // The power of the angle's noise rises with the square of the order.
  double unlisted = speed.sensor_noise * speed.sensor_noise *
                    std::pow((top + 0.5) / (speed.highest_order + 0.5), 3);
  double largest = 0;
  for (int order = 1; order <= top; ++order) {
    const WholeOrder& whole = speed.whole[order - 1];
    if (whole.amplitude > whole.threshold) continue;
    unlisted += whole.amplitude * whole.amplitude / 2;
    largest = std::max(largest, whole.amplitude + whole.uncertainty);
  }
  const double suspect = lost.value_or(largest * largest / 2);
  // The deviation of a logged speed has all of its noise already.
  const bool logged = std::ranges::count(log.columns, "speed", &LogColumn::role) > 0;
  return logged ? std::max(measured, suspect) : measured + unlisted + suspect;
}

void bound_deviation(SpeedSpectrum& speed, const Log& log, int top, std::optional<double> lost) {
  speed.bounded_to_order = std::min(top, speed.highest_order);
  const double most = std::sqrt(variance_with_hidden(speed, log, speed.bounded_to_order, lost));
  speed.deviation_at_most = most > kUnnoticed * speed.deviation ? most : speed.deviation;
}

double lost_variance(const std::vector<OrderChange>& orders, Level OrderChange::*side) {
  double variance = 0;
  for (const OrderChange& change : orders)
    variance += (change.*side).bound ? std::pow((change.*side).amplitude, 2) / 2 : 0;
  return variance;
}

Level deviation_of(const SpeedSpectrum& speed, bool at_most) {
  const bool bound = at_most && speed.deviation_at_most > speed.deviation;
  return {std::max(bound ? speed.deviation_at_most : speed.deviation,
                   kLeastRipple * std::abs(speed.mean_speed)),
          bound};
}

void compare_deviations(Spectrum& first, Spectrum& second, int max_order, SpeedChange& change) {
  SpeedSpectrum& before = first.speeds[change.before];
  SpeedSpectrum& after = second.speeds[change.after];
  double listed = change.orders.empty() ? 0 : change.orders.back().order;
  if (before.sweeps && after.sweeps)
    listed = std::max(before.sweeps->finest_order, after.sweeps->finest_order);
  if (listed > 0) {
    const int top = std::max(max_order, static_cast<int>(std::ceil(listed)));
    bound_deviation(before, first.log, top, lost_variance(change.orders, &OrderChange::before));
    bound_deviation(after, second.log, top, lost_variance(change.orders, &OrderChange::after));
  }
  const bool rises = after.deviation > before.deviation;
  change.deviation_before = deviation_of(before, rises);
  change.deviation_after = deviation_of(after, !rises);
  change.least_reduction_db =
      20 * std::log10(deviation_of(before, false).amplitude / deviation_of(after, true).amplitude);
}

TestCase reduction_check(std::string name, const SpeedChange& change, double wanted_db) {
  const double least = change.least_reduction_db;
  const bool bound = change.deviation_after.bound || least < change.reduction_db();
  return {std::move(name), least >= wanted_db,
          fmt::format("{}{:.1f} dB, at least {} dB wanted",
                      bound ? "the noise lets the logs prove only " : "",
                      bound ? std::floor(10 * least) / 10 : least, figure(wanted_db))};
}

TestCase ripple_check(const SpeedSpectrum& speed, double limit) {
  const bool passed = speed.deviation_at_most <= limit;
  std::string details = figure(speed.deviation, 3) + " rad/s RMS";
  if (speed.deviation_at_most > speed.deviation) {
    details += fmt::format(", or {} with what the noise could hide up to order {}",
                           figure(speed.deviation_at_most, 3), speed.bounded_to_order);
  }
  details += fmt::format(", at most {} rad/s wanted", figure(limit));
  if (!passed && speed.deviation <= limit) details += "; the log cannot show so little";
  return {"ripple at " + speed.name(), passed, details};
}

SpeedChange change_between(const SpeedSpectrum& before, const SpeedSpectrum& after) {
  SpeedChange change;
  Fall fall;
  const int highest = std::min(before.highest_order, after.highest_order);
  if (before.sweeps && after.sweeps) {
    const double top = std::min<double>(before.sweeps->finest_order, highest);
    fall = {orders::repeating_ripple(*before.sweeps, top),
            orders::repeating_ripple(*after.sweeps, top)};
  }
  const double tolerance = std::max(before.resolution, after.resolution);
  const auto add = [&](const OrderLine& line) {
    change.orders.push_back(
        {line.order, level_of(before, line, tolerance), level_of(after, line, tolerance)});
  };
  for (const OrderLine& line : before.orders) {
    if (line.order > highest) continue;
    add(line);
    add_sine(fall.before, size_of(before, line, tolerance));
    add_sine(fall.after, size_of(after, line, tolerance));
  }
  for (const OrderLine& line : after.orders) {
    if (line.order <= highest && find_line(before, line, tolerance) == nullptr) add(line);
  }
  std::ranges::sort(change.orders, {}, &OrderChange::order);
  fall.after.most = std::max(fall.after.most, kLeastRipple * std::abs(after.mean_speed));
  if (fall.before.least > 0) change.fall = fall;
  return change;
}

/// Ripple differs from place to place, so sweeps compare only over the same angles.
void check_travel(const Sweeps& before, const Sweeps& after, std::vector<std::string>& warnings) {
  constexpr double kLeastOverlap = 0.8;
  const Range &a = before.angles, &b = after.angles;
  if (std::min(a.max, b.max) - std::max(a.min, b.min) >=
      kLeastOverlap * std::max(a.max - a.min, b.max - b.min)) {
    return;
  }
  warnings.push_back(fmt::format(
      "The sweeps cover {} to {} rad before, and {} to {} rad after. Unless only the zero has "
      "moved, some of the difference may come from that.",
      figure(a.min, 3), figure(a.max, 3), figure(b.min, 3), figure(b.max, 3)));
}

std::string speeds_of(const Spectrum& spectrum) {
  std::vector<std::string> speeds;
  speeds.reserve(spectrum.speeds.size());
  for (const SpeedSpectrum& speed : spectrum.speeds) speeds.push_back(rpm(speed.mean_speed));
  return fmt::to_string(fmt::join(speeds, ", "));
}

void compare(Spectrum& before, const RippleLimits& limits, RippleStudy& study) {
  const std::vector<SpeedSpectrum>& after = study.spectrum.speeds;
  if (before.speeds[0].sweeps.has_value() != after[0].sweeps.has_value()) {
    throw input_error(
        "",
        fmt::format("the shaft sweeps to and fro {}, and turns fully {}",
                    after[0].sweeps ? "after" : "before", after[0].sweeps ? "before" : "after"),
        "record the same motion in both");
  }
  for (std::size_t i = 0; i < before.speeds.size(); ++i) {
    const SpeedSpectrum& speed = before.speeds[i];
    const auto distance = [&](const SpeedSpectrum& other) {
      return std::abs(other.mean_speed / speed.mean_speed - 1);
    };
    const auto nearest = std::ranges::min_element(after, {}, distance);
    const std::string name = "reduction at " + speed.name();
    if (distance(*nearest) > kComparable) {
      study.warnings.push_back(fmt::format(
          "Nothing after is near {}, so that speed is not compared.", rpm(speed.mean_speed)));
      if (limits.min_reduction_db)
        study.checks.push_back({name, false, "this speed is not held after"});
      continue;
    }
    if (distance(*nearest) > (speed.sweeps ? orders::kAlikePasses : kAlike)) {
      study.warnings.push_back(
          fmt::format("The speed is {} before and {} after. Ripple changes with speed, so some of "
                      "the difference may come from that.",
                      rpm(speed.mean_speed), rpm(nearest->mean_speed)));
    }
    if (speed.sweeps && nearest->sweeps)
      check_travel(*speed.sweeps, *nearest->sweeps, study.warnings);
    for (std::size_t j = 0; j < after.size(); ++j) {
      const SpeedSpectrum& part = after[j];
      if (std::abs(part.mean_speed / nearest->mean_speed - 1) >= orders::kSameSpeed) continue;
      SpeedChange& change = study.changes.emplace_back(change_between(speed, part));
      change.before = i;
      change.after = j;
      compare_deviations(before, study.spectrum, limits.max_order, change);
      if (!limits.min_reduction_db) continue;
      study.checks.push_back(
          reduction_check(name + (part.shares_speed ? ", against " + part.name() : ""), change,
                          *limits.min_reduction_db));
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
  const auto bound_each = [&](Spectrum& one) {
    for (SpeedSpectrum& speed : one.speeds)
      bound_deviation(speed, one.log, limits.max_order > 0 ? limits.max_order : speed.highest_order,
                      {});
  };
  bound_each(spectrum);
  if (before) bound_each(*before);
  RippleStudy study{std::move(spectrum), std::move(before), {}, {}, {}};
  if (study.before) {
    for (const std::string& warning : study.before->warnings)
      study.warnings.push_back("Before: " + warning);
  }
  for (const std::string& warning : study.spectrum.warnings)
    study.warnings.push_back((study.before ? "After: " : "") + warning);
  if (study.before) compare(*study.before, limits, study);
  for (const SpeedSpectrum& speed : study.spectrum.speeds) {
    if (limits.max_ripple) study.checks.push_back(ripple_check(speed, *limits.max_ripple));
  }
  if (!study.checks.empty() &&
      (study.spectrum.bad_timing || (study.before && study.before->bad_timing))) {
    study.checks.push_back(
        {"timing", false, "the angle and the time disagree, so the ripple cannot be judged"});
  }
  return study;
}

}  // namespace posctl
