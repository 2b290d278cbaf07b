#include "methods/design.hpp"

#include "analysis/stability.hpp"
#include "core/error.hpp"
#include "core/text.hpp"
#include "tuning/assumptions.hpp"
#include "tuning/calibration_plan.hpp"

namespace posctl {
namespace {

void check_range(const Drive& drive, const Draft& made) {
  const Range range = drive.spec().working_range();
  const std::vector<Instability> found = find_instabilities(drive, *made.law, range);
  if (found.empty()) return;
  std::vector<Range> failing;
  failing.reserve(found.size());
  for (const Instability& one : found) failing.push_back(one.speeds);
  throw infeasible("speed_range", drive.spec().speed_range ? "speed_range" : "uncertainty",
                   "the loop is unstable at " + describe(found),
                   possible_speeds(range, failing) + made.range_remedy);
}

void check_sensitivity(const Drive& drive, const Draft& made) {
  const std::vector<Requirement>& requirements = drive.spec().requirements;
  for (int i = 0; i < count(requirements); ++i) {
    const std::optional<double> limit = requirements[i].max_sensitivity;
    if (!limit) continue;
    const WorstSensitivity worst =
        worst_sensitivity(drive, *made.law, covered_speeds(drive.spec(), requirements[i]));
    if (worst.value <= *limit * (1 + 1e-6)) continue;
    throw infeasible("requirement", fmt::format("requirements[{}].max_sensitivity", i),
                     fmt::format("the peak sensitivity is {} at {}, above the limit of {}",
                                 figure(worst.value), rpm(worst.speed), figure(*limit)),
                     "Raise the limit. " + made.range_remedy);
  }
}

void warn_of_headroom(const Drive& drive, std::vector<std::string>& warnings) {
  const Spec& spec = drive.spec();
  const double top = spec.working_range().max;
  const double needed = hardest_input(drive, top);
  if (!spec.actuator || spec.actuator->contains(needed)) return;
  warnings.push_back(fmt::format(
      "holding {}{} takes an input of {}, which is beyond the actuator's limits. "
      "Lower the speed, or widen the limits.",
      rpm(top), spec.uncertainty.gain > 0 ? " at the lowest gain" : "", figure(needed, 3)));
}

/// The stable speeds at which the plant's gain may also be this share off, or as much as the
/// uncertainty says. It is halved until the design speed has that to spare.
constexpr double kGainMargin = 0.2;

Range with_margin(const Drive& drive, const Law& law, const StableSpeeds& stable) {
  const double design_speed = drive.spec().speed;
  double margin = std::max(kGainMargin, drive.spec().uncertainty.gain);
  const auto holds = [&](double speed) {
    return is_stable(close_loop(drive, law, speed, {1 + margin, 0})) &&
           is_stable(close_loop(drive, law, speed, {1 - margin, 0}));
  };
  while (margin > 1e-6 && !holds(design_speed)) margin /= 2;
  const auto edge = [&](double end) {
    return holds(end) ? end : find_edge(design_speed, end, holds);
  };
  return {edge(stable.range.min), edge(stable.range.max)};
}

}  // namespace

Design design(const PlantFile& spec) {
  const Drive drive(spec);
  spec.design->check_drive(spec);
  check_dc_gain(drive);
  Draft made = spec.design->draft(drive);
  check_range(drive, made);
  check_sensitivity(drive, made);
  warn_of_headroom(drive, made.warnings);
  const StableSpeeds stable = stable_speeds(drive, *made.law);
  if (!spec.speed_range && stable.range.max < 1.05 * stable.range.min) {
    made.warnings.push_back(
        fmt::format("the loop is stable only {}, and ripple alone may take it out of that. {}",
                    stable.text(), made.range_remedy));
  }
  const std::optional<Range> chosen = spec.speed_range ? spec.speed_range : made.speeds;
  const Range valid = chosen ? *chosen : with_margin(drive, *made.law, stable);
  Controller controller{spec, std::move(made.law), valid, {}};
  spec.design->finish(controller, drive, chosen.value_or(stable.range));
  return {controller, stable, made.warnings, made.speeds.has_value()};
}

void check_precision(const Controller& controller, Precision precision) {
  const Drive drive(controller.spec);
  const std::vector<Instability> found = find_instabilities(
      drive, *controller.law->rounded(precision), controller.spec.working_range());
  if (found.empty()) return;
  const bool double_works =
      precision == Precision::single &&
      find_instabilities(drive, *controller.law, controller.spec.working_range()).empty();
  throw infeasible("precision", "--precision",
                   fmt::format("with its coefficients in {}, the loop is unstable at {}",
                               c_type(precision), describe(found)),
                   double_works
                       ? "Use --precision double, or design with fewer samples_per_period."
                       : "The controller does not fit the spec in its file: design it again.");
}

}  // namespace posctl
