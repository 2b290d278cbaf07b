#include "codegen/table/layout.hpp"

#include <algorithm>
#include <numeric>

#include "core/error.hpp"
#include "core/text.hpp"

namespace posctl {
namespace {

// Primes, so that the probes fall everywhere between the entries. A series has many more terms to
// sum at each than a motor has orders.
constexpr int kProbes = 131071;
constexpr int kTravelProbes = 16381;
/// Puts both ends of the travel on an entry, if the size is a multiple of 16.
constexpr double kWindowPerTravel = 8.0 / 7;
constexpr double kStretchSteps = 65536;  // the C multiplies by span / width in these

/// Whether the terms repeat within the travel, so that it shows them at every angle.
bool covers_period(const Spec& spec, const Range& travel) {
  for (const auto* terms :
       {&spec.disturbance.harmonics, &spec.disturbance.per_input, &spec.sensor.error.harmonics}) {
    if (!std::ranges::all_of(*terms, is_whole, &Harmonic::order)) return false;
  }
  return snapped((travel.max - travel.min) / spec.period) >= 1;
}

void confine(Layout& layout, const Spec& spec, const Range& stops, TableFormat format) {
  const auto reading = [&spec](double angle) {
    return angle + waveform(spec.sensor.error.harmonics, spec.period, angle);
  };
  const Range travel{reading(stops.min), reading(stops.max)};
  const double length = travel.max - travel.min;
  if (length < std::max(2 * layout.count_angle, spec.period / kStretchSteps)) {
    throw input_error("travel", fmt::format("{} rad is too short for a table", figure(length)),
                      "Check its unit, and the sensor's counts.");
  }
  const auto too_long = [&] { return snapped((stops.max - stops.min) / layout.span) > 1; };
  if (is_own(format)) {
    layout.span = std::max(spec.period, kTwoPi);
    while (too_long()) layout.span *= 2;
  } else if (too_long()) {
    throw input_error("travel",
                      fmt::format("is {} turns long, and this firmware's table has one",
                                  figure(length / kTwoPi, 3)),
                      "Use --format c, or measure the motor's whole orders.");
  }
  const double stretch = std::floor(kStretchSteps * layout.span / (kWindowPerTravel * length));
  const double window = layout.span / std::max(1.0, stretch / kStretchSteps);
  layout.travel = travel;
  layout.fade = std::max(0.0, window - length) / 2;
  if (!is_own(format)) return;
  layout.from = travel.min - layout.fade - layout.half_count;
  layout.width = window;
}

/// `size` places, a step apart.
Vector places_from(double first, double step, int size) {
  Vector places;
  for (int i = 0; i < size; ++i) places.push_back(first + step * i);
  return places;
}

/// Where the error is found: at every count, if they are few, and only within the travel.
Vector probes(const Layout& layout) {
  const double counts = layout.counts();
  if (!layout.travel) {
    const int size = layout.at_counts && is_whole(counts) && counts < kProbes
                         ? static_cast<int>(counts)
                         : kProbes;
    return places_from(0, 1.0 / size, size);
  }
  const auto [min, max] = *layout.travel;
  double step = (max - min) / kTravelProbes;
  double first = min - layout.half_count;
  if (layout.at_counts && layout.count_angle > step) {
    step = layout.count_angle;
    first = std::ceil(first / step) * step;
  }
  Vector places = places_from((first - layout.from) / layout.width, step / layout.width,
                              static_cast<int>((max - layout.half_count - first) / step) + 1);
  for (double& place : places) place -= std::floor(place);
  return places;
}

}  // namespace

Curve Layout::curve(std::function<double(double)> of_reading, double cycles_per_radian) const {
  const auto at = [*this, of_reading = std::move(of_reading)](double place) {
    const double reading = from + place * width + half_count;
    if (!travel) return of_reading(reading);
    const double middle = std::midpoint(travel->min, travel->max);
    const double nearest = middle + std::remainder(reading - middle, span);
    const double known = std::clamp(nearest, travel->min, travel->max);
    const double beyond = std::abs(nearest - known);
    return of_reading(known) * (beyond == 0 ? 1 : std::max(0.0, 1 - beyond / fade));
  };
  return {at, snapped(cycles_per_radian * width), probes(*this)};
}

Layout make_layout(const Spec& spec, TableFormat format) {
  const bool by_angle = spec.method.by_angle();
  Layout layout;
  layout.at_counts = is_own(format);
  layout.span = layout.width = is_own(format) ? spec.period : kTwoPi;
  if (by_angle) {
    layout.count_angle = spec.sample_angle();
  } else if (spec.encoder().counts_per_rev > 0) {
    layout.count_angle = spec.encoder().count_angle();
  }
  // ODrive's estimate moves through a count. Another firmware's count is not a wheel's edge.
  if (format != TableFormat::odrive && (is_own(format) || !by_angle))
    layout.half_count = layout.count_angle / 2;
  if (spec.travel && !covers_period(spec, *spec.travel))
    confine(layout, spec, *spec.travel, format);
  return layout;
}

}  // namespace posctl
