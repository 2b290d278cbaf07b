#include "jobs/analyze.hpp"

#include "core/parallel.hpp"
#include "sim/compare.hpp"
#include "tuning/assumptions.hpp"

namespace posctl {

namespace {

Vector usual_speeds(const Spec& spec) {
  if (spec.speed_range) return sweep_speeds(spec, 1.5);
  return scaled(Vector{0.4, 0.5, 0.6, 0.8, 1, 1.2, 1.5, 2, 3, 4}, spec.speed);
}

}  // namespace

Analyzed analyze(const Controller& controller, Vector speeds) {
  const Drive drive(controller.spec);
  const Law& law = *controller.law;
  if (speeds.empty()) {
    speeds = usual_speeds(controller.spec);
  } else {
    check_delay(drive, std::ranges::max(speeds));
  }
  const Review figures = review(drive, law);
  std::vector<SpeedReview> rows(speeds.size());
  parallel_for(count(speeds), [&](int i) {
    rows[i].figures = figures_at(drive, law, speeds[i]);
    if (rows[i].figures.stable) rows[i].margins = margins_at(drive, law, speeds[i]);
  });
  return {figures, facts(drive, law, figures), rows,
          law.settling_curve(drive).value_or(SettlingCurve{}).points};
}

}  // namespace posctl
