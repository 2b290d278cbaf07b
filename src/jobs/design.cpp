#include "jobs/design.hpp"

#include "core/text.hpp"
#include "methods/controller_file.hpp"
#include "sim/trial.hpp"
#include "text/outputs.hpp"

namespace posctl {

Designed run(const DesignJob& job) {
  check_distinct(job.output, job.plant, "--output");
  const Design made = design(load_spec(job.plant));
  const Controller& controller = made.controller;
  const Drive drive(controller.spec);
  const Review figures = review(drive, *controller.law, made.stable);
  std::vector<Fact> lines = facts(drive, *controller.law, figures);
  if (made.made_for_range && job.simulate && !drive.spec().disturbance.harmonics.empty()) {
    const Vector tried = try_through_range(controller, drive);
    lines.push_back(
        {"simulated", tried.empty()
                          ? "not here, as it would take long: run posctl simulate"
                          : fmt::format("every check passes at {} speeds, {}", tried.size(),
                                        rpm({tried.front(), tried.back()}))});
  }
  write_controller(job.output, controller);
  return {made, figures, lines};
}

}  // namespace posctl
