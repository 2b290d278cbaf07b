#include "measure/spectrum/merge.hpp"

#include <fmt/ranges.h>

#include <algorithm>
#include <bit>
#include <cmath>

#include "core/text.hpp"
#include "measure/fft.hpp"
#include "measure/orders/angle_faults.hpp"
#include "measure/spectrum/change_point.hpp"

namespace posctl::orders {
namespace {

/// Stretches with one speed and one ripple. The longest comes first, and gives the non-synchronous
/// components.
using Group = std::vector<StretchSpectrum>;

double duration(const StretchSpectrum& stretch) { return stretch.time.max - stretch.time.min; }
double hertz(double order, double speed) { return order * std::abs(speed) / kTwoPi; }

/// The mean of the stretches' estimates, each weighted by its turns.
Estimate pooled(const Group& group, int order, double turns) {
  Estimate result{{static_cast<double>(order), 0, {}}, 0, 0, 0};
  double spread = 0;
  for (const StretchSpectrum& stretch : group) {
    const Estimate& one = stretch.whole[order - 1];
    const double weight = stretch.turns / turns;
    const double power = weight * weight * one.noise.power;
    result.value += weight * one.value;
    result.artefact += weight * one.artefact;
    result.masked += weight * one.masked;
    result.response += weight * one.response;
    result.noise.power += power;
    spread += power * power / std::max(one.noise.samples, 1e-3);
  }
  // Satterthwaite's count for a sum of variances.
  result.noise.samples = spread > 0 ? result.noise.power * result.noise.power / spread
                                    : group[0].whole[order - 1].noise.samples;
  return result;
}

OrderLine line_of(const Estimate& estimate, double angle_offset) {
  return {estimate.order, std::abs(estimate.value),
          std::arg(estimate.value * std::polar(1.0, kPi / 2 - estimate.order * angle_offset)),
          std::hypot(estimate.noise.uncertainty(), estimate.artefact), estimate.order_error};
}

/// The sum of whole orders, rising, over a turn. With c = a + jb, the transform of the real
/// sequence that has (a + b) / 2 at the order and (a - b) / 2 at its mirror gives it as Re + Im.
Vector waveform_of(const std::vector<OrderLine>& lines, int highest_order) {
  constexpr std::size_t kLeastPoints = 512;
  const double highest = lines.empty() ? 1 : lines.back().order;
  const std::size_t points = std::max(
      kLeastPoints,
      std::bit_ceil(static_cast<std::size_t>(std::min(16 * highest, 4.0 * highest_order))));
  Vector hartley(points);
  for (const OrderLine& line : lines) {
    const Complex value = std::polar(line.amplitude, line.phase - kPi / 2);
    hartley[static_cast<std::size_t>(line.order)] = (value.real() + value.imag()) / 2;
    hartley[points - static_cast<std::size_t>(line.order)] = (value.real() - value.imag()) / 2;
  }
  const std::vector<Complex> transform = real_fft(hartley);
  Vector waveform(points);
  for (std::size_t i = 0; i <= points / 2; ++i) {
    waveform[(points - i) % points] = transform[i].real() - transform[i].imag();
    waveform[i] = transform[i].real() + transform[i].imag();
  }
  return waveform;
}

/// Whether this group has a line within `tolerance` of the order.
bool has_line(const Group& group, double order, double tolerance, double amplitude) {
  const StretchSpectrum& longest = group[0];
  tolerance += longest.resolution / 2;
  const double nearest = std::round(order);
  if (std::abs(order - nearest) < tolerance + longest.resolution / 2 && nearest >= 1 &&
      nearest <= count(longest.whole)) {
    const Estimate& whole = longest.whole[static_cast<std::size_t>(nearest) - 1];
    // A whole order is there by chance too often for a weak one to count.
    if (std::abs(whole.value) >
        std::max(amplitude / 2, whole.noise.threshold(kFalseAlarm) + whole.artefact))
      return true;
  }
  return std::ranges::any_of(longest.non_synchronous, [&](const Estimate& one) {
    return std::abs(one.order - order) < tolerance;
  });
}

/// What the other speeds say of a line: it keeps its order, or its frequency.
Component::Follows across_speeds(const std::vector<Group>& groups, const Group& own, double order,
                                 double amplitude) {
  bool keeps_frequency = false;
  for (const Group& other : groups) {
    const double ratio = std::abs(own[0].speed / other[0].speed);
    const double tolerance = own[0].resolution / 2;
    if (order * std::abs(ratio - 1) < 2 * (own[0].resolution + other[0].resolution)) continue;
    if (has_line(other, order, tolerance, 0)) return Component::Follows::angle;
    // Whole orders of two speeds share frequencies by chance, so only a fractional one counts.
    double witness = amplitude;
    if (order == std::round(order)) witness = kInfinity;
    keeps_frequency = keeps_frequency || has_line(other, order * ratio, tolerance * ratio, witness);
  }
  return keeps_frequency ? Component::Follows::time : Component::Follows::either;
}

SpeedSpectrum merge(const std::vector<Group>& groups, const Group& group, double angle_offset,
                    std::vector<std::string>& warnings) {
  SpeedSpectrum result;
  result.highest_order = count(group[0].whole);
  result.resolution = group[0].resolution;
  double unexplained = 0;
  double of_sensor = 0;
  double in_time = 0;
  for (const StretchSpectrum& stretch : group) {
    result.stretches.push_back(stretch.time);
    result.duration += duration(stretch);
    result.turns += stretch.turns;
    result.highest_order = std::min(result.highest_order, count(stretch.whole));
    unexplained += duration(stretch) * stretch.unexplained;
    of_sensor += duration(stretch) * stretch.sensor_variance;
    in_time += duration(stretch) * stretch.deviation_in_time * stretch.deviation_in_time;
  }
  std::ranges::sort(result.stretches, {}, &Range::min);
  result.mean_speed = std::copysign(kTwoPi * result.turns / result.duration, group[0].speed);

  std::vector<std::string> unsettled;
  const auto add = [&](const Estimate& estimate, Component::Follows follows) {
    const OrderLine line = line_of(estimate, angle_offset);
    const double frequency = hertz(line.order, group[0].speed);
    if (follows == Component::Follows::either)
      follows = across_speeds(groups, group, line.order, line.amplitude);
    if (follows == Component::Follows::time)
      return result.tones.push_back({frequency, line.amplitude});
    result.orders.push_back(line);
    if (follows == Component::Follows::either && !line.whole())
      unsettled.push_back(fmt::format("order {} or {} Hz", figure(line.order), figure(frequency)));
  };

  for (int order = 1; order <= result.highest_order; ++order) {
    const Estimate estimate = pooled(group, order, result.turns);
    const OrderLine line = line_of(estimate, angle_offset);
    const double threshold = estimate.threshold(result.highest_order);
    result.whole.push_back(
        {line.amplitude, std::hypot(estimate.noise.uncertainty(), estimate.masked), threshold});
    if (line.amplitude > threshold) add(estimate, Component::Follows::either);
  }
  for (const Estimate& one : group[0].non_synchronous) add(one, one.follows);
  std::ranges::sort(result.orders, {}, &OrderLine::order);
  std::vector<OrderLine> shown = result.orders;
  std::erase_if(shown, [](const OrderLine& line) { return !line.whole(); });
  for (OrderLine& line : shown)
    line.amplitude *= pooled(group, static_cast<int>(line.order), result.turns).response;
  result.waveform = waveform_of(shown, result.highest_order);

  double repeating = 0;
  for (const OrderLine& line : result.orders) repeating += line.amplitude * line.amplitude / 2;
  double variance = repeating + unexplained / result.duration;
  std::vector<std::string> tones;
  for (const Tone& tone : result.tones) {
    variance += tone.amplitude * tone.amplitude / 2;
    tones.push_back(
        fmt::format("{} rad/s at {} Hz", figure(tone.amplitude, 3), figure(tone.frequency)));
  }
  if (!tones.empty()) {
    warnings.push_back(
        fmt::format("At {}, there is a tone that is fixed in time: {}. posctl cannot remove it; "
                    "look for mains hum, a resonance or a limit cycle.",
                    rpm(result.mean_speed), fmt::join(tones, "; ")));
  }
  if (!unsettled.empty()) {
    warnings.push_back(
        fmt::format("At {}, the log cannot tell an order that is not whole from a tone that is "
                    "fixed in time: {}. A second speed would.",
                    rpm(result.mean_speed), fmt::join(unsettled, "; ")));
  }
  result.sensor_noise = std::sqrt(of_sensor / result.duration);
  result.repeating_share = variance > 0 ? repeating / variance : 0;
  result.deviation = std::sqrt(in_time > 0 ? in_time / result.duration : variance);
  return result;
}

std::vector<OrderValue> values_of(const StretchSpectrum& stretch) {
  std::vector<OrderValue> values;
  values.reserve(stretch.whole.size());
  for (const Estimate& one : stretch.whole) {
    values.push_back(
        {static_cast<int>(one.order), one.value, one.noise.power + one.artefact * one.artefact});
  }
  return values;
}

/// Adds the stretch to the group if it has the same ripple, as it is or with its zero moved.
bool join(Group& group, StretchSpectrum& stretch, std::vector<std::string>& warnings) {
  const StretchSpectrum& longest = group[0];
  if (std::abs(stretch.speed / longest.speed - 1) >= kSameSpeed) return false;
  const std::optional<double> shift = zero_shift(values_of(longest), values_of(stretch));
  if (shift) {
    StretchSpectrum moved = stretch;
    for (Estimate& one : moved.whole) one.value *= std::polar(1.0, -one.order * *shift);
    if (!same_ripple(longest, moved)) return false;
    warnings.push_back(
        fmt::format("At {}, the angle has another zero from {:.2f} to {:.2f} s. That stretch is "
                    "aligned with the one "
                    "from {:.2f} s, whose phases are given.",
                    rpm(longest.speed), stretch.time.min, stretch.time.max, longest.time.min));
    stretch = std::move(moved);
  } else {
    // Where nothing stands clear, nothing shows that the zero has survived a restart.
    const bool told =
        stretch.zero == longest.zero || std::min(stretch.in_lines, longest.in_lines) > 0;
    if (!told || !same_ripple(longest, stretch)) return false;
  }
  group.push_back(std::move(stretch));
  return true;
}

}  // namespace

std::vector<SpeedSpectrum> merge_by_speed(std::vector<StretchSpectrum> stretches,
                                          double angle_offset, std::vector<std::string>& warnings) {
  std::ranges::stable_sort(stretches, std::greater<>(), duration);
  std::vector<Group> groups;
  for (StretchSpectrum& stretch : stretches) {
    auto group = groups.begin();
    while (group != groups.end() && !join(*group, stretch, warnings)) ++group;
    if (group == groups.end()) groups.emplace_back().push_back(std::move(stretch));
  }
  std::vector<SpeedSpectrum> speeds;
  speeds.reserve(groups.size());
  for (const Group& group : groups) speeds.push_back(merge(groups, group, angle_offset, warnings));
  return speeds;
}

}  // namespace posctl::orders
