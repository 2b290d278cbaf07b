#include "methods/harmonic/law.hpp"

#include "core/text.hpp"

namespace posctl {

LawPtr HarmonicController::at_design_speed(double speed) const {
  auto fixed = std::make_shared<HarmonicController>(*this);
  fixed->lead_time = 0;
  fixed->schedule = schedule.held_at(speed);
  return fixed;
}

std::vector<Fact> HarmonicController::facts(const Drive& drive) const {
  const Spec& spec = drive.spec();
  std::vector<Fact> lines{
      {"speed loop", fmt::format("your PI at {} Hz, untouched; {} counts per rev",
                                 figure(spec.loop().rate), spec.encoder().counts_per_rev)}};
  const Range all = spec.speed_range.value_or(Range{0, kInfinity});
  for (int i = 0; i < count(orders); ++i) {
    const std::optional<Range> speeds = learning_speeds(i);
    lines.push_back({fmt::format("order {}", orders[i]),
                     speeds ? "learned from " + rpm({std::clamp(speeds->min, all.min, all.max),
                                                     std::clamp(speeds->max, all.min, all.max)})
                            : "not learned"});
  }
  // The count's rounding is a sawtooth at the count rate, which the ticks alias to every frequency.
  const double spacing = spec.period * spec.loop().rate /
                         static_cast<double>(spec.counts_per_period() + std::ranges::min(orders));
  lines.push_back(
      {"beware",
       fmt::format("at narrow speeds such as {} rpm the encoder's rounding mimics an order: "
                   "simulate your own set points",
                   figure(std::ceil(spec.speed / spacing) * spacing / kRpm, 6))});
  return lines;
}

}  // namespace posctl
