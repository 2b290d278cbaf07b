#include "tuning/schedule_check.hpp"

#include "analysis/margins.hpp"
#include "analysis/peak.hpp"
#include "analysis/stability.hpp"
#include "core/parallel.hpp"
#include "core/text.hpp"

namespace posctl {

Range scheduled_speeds(const Spec& spec) {
  const Range range = spec.speed_range.value_or(Range{spec.speed / 2, 2 * spec.speed});
  return {std::min(range.min, spec.speed), std::max({range.max, spec.speed, 1.001 * range.min})};
}

double sensitivity_limit(const Spec& spec, double speed, double usual) {
  std::optional<double> limit;
  for (const Requirement& requirement : spec.requirements) {
    // A node shapes the loop as far as its neighbours.
    const Range range = requirement.speed_range.value_or(Range{0, kInfinity});
    if (requirement.max_sensitivity && Range{range.min / 1.3, range.max * 1.3}.contains(speed)) {
      limit = std::min(limit.value_or(kInfinity), *requirement.max_sensitivity);
    }
  }
  return limit.value_or(usual);
}

std::vector<char> holds_through(const Drive& drive, const LinearLaw& in_float,
                                const std::vector<Range>& stretches,
                                const std::function<double(double)>& limit) {
  std::vector<char> verdicts(stretches.size());
  parallel_for(count(stretches), [&](int i) {
    const Range inner{stretches[i].min * (1 + 1e-6), stretches[i].max * (1 - 1e-6)};
    const auto holds = [&](double speed) {
      for (const Deviation& corner : drive.corners(speed)) {
        const Loop loop = close_loop(drive, in_float, speed, corner);
        if (!is_stable(loop)) return false;
        if (corner == Deviation{} && peak_sensitivity(loop).value > 0.995 * limit(speed))
          return false;
      }
      return true;
    };
    verdicts[i] = std::ranges::all_of(probe_speeds(drive, in_float, inner), holds) ? 1 : 0;
  });
  return verdicts;
}

Error range_refusal(const Range& range, const std::vector<Range>& failing, const std::string& why,
                    const std::string& remedy) {
  const Range bad{std::ranges::min(failing, {}, &Range::min).min,
                  std::ranges::max(failing, {}, &Range::max).max};
  return infeasible("speed_range", "speed_range", fmt::format("{} within {}", why, rpm(bad)),
                    possible_speeds(range, failing) + remedy);
}

}  // namespace posctl
