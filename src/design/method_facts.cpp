#include "core/text.hpp"
#include "methods/review.hpp"

namespace posctl {
namespace {

Fact sampling_fact(const Drive& drive) {
  const Spec& spec = drive.spec();
  return {"sampling",
          fmt::format("{} samples per {} rev: every {} deg, or {} at {}", spec.samples_per_period,
                      figure(spec.period / kTwoPi), figure(spec.sample_angle() * 180 / kPi),
                      seconds(drive.step(spec.speed)), rpm(spec.speed))};
}

}  // namespace

std::vector<Fact> facts(const Drive& drive, const HinfController& law) {
  return {sampling_fact(drive),
          {"robustness",
           fmt::format("J2 = {} (infimum {})", figure(law.J2, 6), figure(law.J2_infimum, 6))},
          {"set-point step",
           fmt::format("no error after {} samples; J1 = {} (limit {})", law.settling_steps,
                       figure(law.J1, 6), figure(law.J1_limit, 6))}};
}

std::vector<Fact> facts(const Drive& drive, const ScheduledController& law) {
  const Spec& spec = drive.spec();
  const Vector& speeds = law.schedule.speeds;
  const RepetitiveLaw here = law.at(spec.speed).law;
  return {sampling_fact(drive),
          {"schedule", fmt::format("{} nodes; learns from {}", speeds.size(),
                                   rpm({speeds.front(), speeds.back()}))},
          {"feedback", fmt::format("kp = {}, ki = {} per s at {}", figure(here.kp, 3),
                                   figure(here.ki / drive.step(spec.speed), 3), rpm(spec.speed))},
          {"learning", fmt::format("gain {}; F has {} taps and looks {} samples ahead; Q has {}",
                                   figure(here.gain, 2), law.taps, here.lead, here.Q.size())}};
}

std::vector<Fact> facts(const Drive& drive, const HarmonicController& law) {
  const Spec& spec = drive.spec();
  std::vector<Fact> lines{
      {"speed loop", fmt::format("your PI at {} Hz, untouched; {} counts per rev",
                                 figure(spec.loop().rate), spec.encoder().counts_per_rev)}};
  const Range all = spec.speed_range.value_or(Range{0, kInfinity});
  for (int i = 0; i < count(law.orders); ++i) {
    const std::optional<Range> speeds = law.learning_speeds(i);
    lines.push_back({fmt::format("order {}", law.orders[i]),
                     speeds ? "learned from " + rpm({std::clamp(speeds->min, all.min, all.max),
                                                     std::clamp(speeds->max, all.min, all.max)})
                            : "not learned"});
  }
  // The count's rounding is a sawtooth at the count rate, which the ticks alias to every frequency.
  const double spacing =
      spec.period * spec.loop().rate /
      static_cast<double>(spec.counts_per_period() + std::ranges::min(law.orders));
  lines.push_back(
      {"beware",
       fmt::format("at narrow speeds such as {} rpm the encoder's rounding mimics an order: "
                   "simulate your own set points",
                   figure(std::ceil(spec.speed / spacing) * spacing / kRpm, 6))});
  return lines;
}

}  // namespace posctl
