#include "drive/steady_ripple.hpp"

#include "core/text.hpp"

namespace posctl {

std::vector<Harmonic> steady_ripple(const Drive& drive, double speed) {
  Disturbance all = drive.spec().disturbance;
  for (Harmonic term : all.per_input) {
    term.amplitude *= drive.steady_input(speed) / drive.input_per_load();
    all.harmonics.push_back(term);
  }
  return merged_harmonics(all);
}

bool ripple_ends_at_stops(const Spec& spec) {
  const auto not_whole = [](const Harmonic& term) { return term.order != std::floor(term.order); };
  return spec.travel && (std::ranges::any_of(spec.disturbance.harmonics, not_whole) ||
                         std::ranges::any_of(spec.disturbance.per_input, not_whole));
}

std::string stops_caveat(const Range& travel) {
  return fmt::format(
      "the shaft stops at {} and {} deg, but these figures are for a shaft that turns freely, at a "
      "steady speed. They do not show what moves between the stops gain",
      figure(travel.min * 180 / kPi, 3), figure(travel.max * 180 / kPi, 3));
}

}  // namespace posctl
