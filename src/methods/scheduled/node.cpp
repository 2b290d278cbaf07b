#include "methods/scheduled/node.hpp"

#include "analysis/stability.hpp"
#include "core/limits.hpp"
#include "lti/factor.hpp"
#include "methods/scheduled/feedforward.hpp"
#include "tuning/schedule_check.hpp"

namespace posctl {

NodeDesigner::NodeDesigner(const Drive& drive, const ScheduledOptions& options, const Range& speeds)
    : drive_(drive),
      spec_(drive.spec()),
      options_(options),
      filter_order_(std::min(options.filter_order.value_or(3), spec_.samples_per_period / 4)),
      reference_rate_(options.reference_rate.value_or(choose_reference_rate(drive, speeds))),
      resonant_(std::ranges::any_of(drive.model().poles, [](Complex pole) {
        return std::abs(pole.real()) < 0.1 * pole.imag();
      })) {}

int NodeDesigner::lead(const NodePlan& plan, int taps) const {
  return std::min(options_.lead.value_or(taps / 2 + 1 + plan.delay),
                  spec_.samples_per_period - 1 - filter_order_);
}

double NodeDesigner::sensitivity_bound(double speed) const {
  return sensitivity_limit(spec_, speed, 2);
}

RepetitiveProblem NodeDesigner::problem_at(const NodePlan& plan) const {
  RepetitiveProblem problem;
  const double speed = plan.speed;
  const double step = drive_.step(speed);
  for (const Deviation& corner : drive_.corners(speed))
    problem.plants.push_back(drive_.sampled(speed, corner));
  if (resonant_) {
    for (const double factor : {0.95, 0.967, 0.983, 1.017, 1.033, 1.05}) {
      problem.neighbours.push_back(drive_.sampled(speed * factor));
    }
  }
  for (const Complex zero : drive_.model().zeros) {
    if (zero.real() * step < 20) problem.zeros.push_back(std::exp(zero * step));
  }
  problem.filter_order = filter_order_;
  problem.sensitivity = 1 + (sensitivity_bound(speed) - 1) * (0.9 - 0.07 * plan.caution);
  problem.tones = expected_tones(drive_, speed, step);
  const double rate = spec_.sensor.timer().timer_rate;
  problem.angle_noise = rate > 0 ? speed / (step * rate * std::sqrt(12)) : 0;
  problem.speed_noise = 3e-8 * speed;  // the rounding of a float
  if (spec_.actuator) problem.input_room = 0.05 * (spec_.actuator->max - spec_.actuator->min);
  problem.overrides = static_cast<const LearningChoices&>(options_);
  return problem;
}

std::optional<RepetitiveFit> NodeDesigner::fit(RepetitiveProblem problem,
                                               const NodePlan& plan) const {
  const int first = options_.taps.value_or(
      std::clamp(options_.lead.value_or(0) + 1, kUsualTaps, limits::kLearningTaps));
  const int last = options_.taps || options_.lead ? first : 4 * first;
  std::optional<RepetitiveFit> best;
  for (problem.taps = first; problem.taps <= last; problem.taps *= 2) {
    problem.lead = lead(plan, problem.taps);
    std::optional<RepetitiveFit> longer =
        fit_repetitive(problem, best ? best->residual / 2 : kInfinity);
    if (longer) best = std::move(longer);
    if (best && best->residual < 4 * (best->ideal + 1e-4)) break;
  }
  return best;
}

std::optional<ScheduledNode> NodeDesigner::design(const NodePlan& plan) const {
  RepetitiveProblem problem = problem_at(plan);
  const double pi_limit =
      options_.feedback_sensitivity.value_or(1 + std::min(0.25, 0.28 * (problem.sensitivity - 1)));
  const std::optional<PiGains> pi =
      options_.kp ? PiGains{*options_.kp, options_.ki.value_or(0) * drive_.step(plan.speed)}
                  : tune_pi(problem.plants, pi_limit);
  if (!pi) return std::nullopt;
  problem.pi = *pi;
  const double samples = spec_.samples_per_period;
  const Loop loop{problem.plants[0], pi_feedback(pi->kp, pi->ki), samples};
  const std::optional<RepetitiveFit> found = is_stable(loop) ? fit(problem, plan) : std::nullopt;
  if (!found) return std::nullopt;

  ScheduledNode node{found->law};
  fit_feedforward(node, loop.plant, inverse_dc_gain(drive_.model()), reference_rate_);
  node.hold =
      std::ceil(samples * std::log(1e-4) / std::log(std::min(0.3, convergence_per_period(loop))));
  return node;
}

}  // namespace posctl
