#include "methods/review.hpp"

#include "analysis/stability.hpp"
#include "core/text.hpp"
#include "drive/steady_ripple.hpp"
#include "methods/sampled_design.hpp"

namespace posctl {
namespace {

std::string gain_text(const Range& gain) {
  const auto side = [](double factor) {
    return fmt::format("x{} ({:+.1f} dB)", figure(factor, 3), 20 * std::log10(factor));
  };
  if (std::isinf(gain.max)) return gain.min > 0 ? "down to " + side(gain.min) : "no limit found";
  return "up to " + side(gain.max) + (gain.min > 0 ? ", down to " + side(gain.min) : "");
}

}  // namespace

Review review(const Drive& drive, const Law& law, const StableSpeeds& stable) {
  const Spec& spec = drive.spec();
  return {figures_at(drive, law, spec.speed),
          stable,
          margins_at(drive, law, spec.speed),
          worst_sensitivity(drive, law, spec.working_range()),
          frozen_sensitivity(drive, law, spec.speed),
          {}};
}

Review review(const Drive& drive, const Law& law) {
  const Spec& spec = drive.spec();
  Review result;
  if (is_stable(close_loop(drive, law, spec.speed))) {
    result = review(drive, law, stable_speeds(drive, law));
  } else {
    result.nominal = figures_at(drive, law, spec.speed);
  }
  result.instabilities = find_instabilities(drive, law, spec.working_range());
  return result;
}

std::vector<Fact> facts(const Drive& drive, const Law& law, const Review& review) {
  const Spec& spec = drive.spec();
  std::vector<Fact> lines = law.facts(drive);
  if (!spec.has_encoder())
    std::ranges::move(sensor_error_facts(drive, law), std::back_inserter(lines));
  if (spec.travel) lines.push_back({"end stops", stops_caveat(*spec.travel)});
  if (!review.instabilities.empty())
    lines.push_back({"UNSTABLE", "at " + describe(review.instabilities), true});
  if (!review.nominal.stable) return lines;

  const std::string at = " at " + rpm(spec.speed);
  lines.push_back({"stable", review.stable.text()});
  const auto [gain, delay] = spec.uncertainty;
  if (review.instabilities.empty() && (gain > 0 || delay > 0)) {
    lines.push_back(
        {"uncertainty", fmt::format("stable at {} with {}{}{}", rpm(spec.working_range()),
                                    gain > 0 ? fmt::format("gain +-{:.3g} %", 100 * gain) : "",
                                    gain > 0 && delay > 0 ? " and " : "",
                                    delay > 0 ? "dead time +-" + seconds(delay) : "")});
  }
  lines.push_back({"gain margin", gain_text(review.margins.gain) + at});
  lines.push_back(
      {"delay margin",
       (std::isinf(review.margins.delay) ? "no limit found" : seconds(review.margins.delay)) + at});
  std::string peak = figure(review.nominal.peak_sensitivity, 3) + at;
  if (spec.speed_range) {
    peak += fmt::format("; the highest is {} at {}", figure(review.worst.value, 3),
                        rpm(review.worst.speed));
  }
  lines.push_back({"peak sensitivity", peak});
  lines.push_back(
      {"amplification",
       fmt::format("what does not repeat grows by up to {:.1f} dB; {}",
                   20 * std::log10(review.nominal.peak_sensitivity),
                   std::isinf(review.frozen_sensitivity)
                       ? "the loop is unstable without learning"
                       : fmt::format("{:.1f} dB without learning",
                                     20 * std::log10(review.frozen_sensitivity) + 1e-9))});
  const double left = review.nominal.convergence;
  lines.push_back({"convergence", fmt::format("the slowest mode keeps {} of its size each period{}",
                                              left < 1.1e-6 ? "under 1e-6" : figure(left, 3), at)});
  return lines;
}

}  // namespace posctl
