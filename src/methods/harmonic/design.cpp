#include "analysis/peak.hpp"
#include "analysis/stability.hpp"
#include "core/parallel.hpp"
#include "core/text.hpp"
#include "lti/factor.hpp"
#include "methods/harmonic/calibration_plan.hpp"
#include "tuning/assumptions.hpp"
#include "tuning/schedule_check.hpp"

namespace posctl {
namespace {

constexpr double kUsualSensitivity = 1.5;
constexpr int kRounds = 6;
/// No order may grow beyond this many times the largest that the plant file declares.
constexpr double kPlausible = 4;

struct Node {
  double speed = 0;
  bool learns = true;
  int caution = 0;
  bool stale = true;
  Vector row;
};

/// The user's loop has to be stable, whatever is added to it. Returns its peak sensitivity.
double check_speed_loop(const Drive& drive, const Feedback& pi) {
  const Spec& spec = drive.spec();
  for (const Deviation& corner : drive.corners(spec.speed)) {
    if (is_stable({drive.sampled(spec.speed, corner), pi})) continue;
    throw infeasible(
        "unstable_speed_loop", "speed_loop",
        fmt::format("the PI with kp = {} and ki = {} is unstable on its own{}{}",
                    figure(spec.loop().kp), figure(spec.loop().ki),
                    corner == Deviation{} ? "" : " with ", corner.text()),
        "Check its gains, their signs and units (input per rad/s, and input per rad).");
  }
  return peak_sensitivity({drive.sampled(spec.speed), pi}).value;
}

/// The plant's slowest pole is the shaft. The rest and the dead time are matched by one lag, at a
/// frequency below every order's.
ResidualModel residual_model(const Drive& drive, const Vector& orders, const Range& range) {
  const Spec& spec = drive.spec();
  const double tick = 1 / spec.loop().rate;
  const Complex slowest =
      std::ranges::min(drive.model().poles, {}, [](Complex pole) { return std::abs(pole); });
  const double corner = slowest.imag() == 0 ? -slowest.real() : std::abs(slowest);
  const Complex low(0, tick_angle(spec, std::ranges::min(orders), range.min) / tick / 10);
  const Complex rest = response(drive.model(), low) * (low + corner);
  const double gain = std::copysign(std::abs(rest), rest.real());
  const double lag =
      std::max(0.0, -std::arg(rest / gain) / low.imag()) + spec.plant.delay + tick / 2;
  // The mean is followed up to half the lowest order, but by no more than a fifth in a tick.
  const double load_rate =
      std::min(kPi * std::ranges::min(orders), 0.2 * spec.period / (range.max * tick));
  return {1 / gain, corner / gain, tick / (tick + lag), load_rate};
}

/// Sets the ripples and their bound. An order that is to be learned without a declared amplitude is
/// taken to be a third of the largest, and one that only the sensor has, a tenth.
void expect_ripples(HarmonicController& law, const Spec& spec, const HarmonicOptions& options,
                    const OrderGains& gains) {
  const std::vector<Harmonic> declared = merged_harmonics(spec.disturbance);
  double largest = 0;
  for (const Harmonic& term : declared) largest = std::max(largest, term.amplitude);
  law.max_torque = kPlausible * largest;
  if (declared.empty()) {
    // Nothing is known. Expect 2 % of the design speed, and allow as much as all of it.
    for (const double order : options.orders)
      largest = std::max(largest, spec.speed / std::abs(gains.ripple_response(order, spec.speed)));
    law.max_torque = largest;
    largest *= 3 * 0.02;
  }
  for (const double order : law.orders) {
    const auto term = std::ranges::find(declared, order, &Harmonic::order);
    const bool listed = std::ranges::find(options.orders, order) != options.orders.end();
    law.ripples.push_back(term != declared.end() ? term->amplitude : largest / (listed ? 3 : 10));
  }
}

/// Node 0 is standstill, and the last plays nothing.
std::vector<Node> place_nodes(const Range& learning, double top, const HarmonicOptions& options) {
  const double octaves = std::log2(learning.max / learning.min);
  std::vector<Node> nodes{{0, false, 0, false, {}}};
  for (const double speed : geometric_speeds(
           learning, std::min<double>(options.nodes_per_octave.value_or(4), 200 / octaves))) {
    nodes.push_back({speed, true, 0, true, {}});
  }
  for (const double speed : {1.06 * top, 1.15 * top}) nodes.push_back({speed, false, 0, true, {}});
  return nodes;
}

Schedule schedule_of(std::vector<Node>& nodes, const OrderGains& gains,
                     const std::function<double(double)>& limit) {
  const int last = count(nodes) - 1;
  parallel_for(count(nodes), [&](int i) {
    Node& node = nodes[i];
    if (!node.stale || i == 0) return;
    HarmonicRow row = gains.row(node.speed, nodes[std::min(i + 1, last)].speed);
    for (OrderTuning& order : row.orders) {
      if (!node.learns) order.rate = order.power = 0;
      if (i == last) order.play = 0;
    }
    node.row =
        gains.slowed(row, node.speed, limit(node.speed), std::pow(0.8, node.caution)).numbers();
  });
  nodes[0].row = gains.at_standstill(HarmonicRow::from(nodes[1].row), nodes[1].speed).numbers();
  Schedule schedule;
  for (const Node& node : nodes) {
    schedule.speeds.push_back(node.speed);
    schedule.rows.push_back(node.row);
  }
  return schedule;
}

/// Sets the law's schedule. Where it does not hold between two nodes, they are slowed and get
/// another between them, and in the end they learn nothing. Returns the stretches that failed to
/// the last.
std::vector<Range> fit_schedule(HarmonicController& law, std::vector<Node> nodes,
                                const Drive& drive, const OrderGains& gains,
                                const std::function<double(double)>& limit) {
  for (int round = 1;; ++round) {
    law.schedule = schedule_of(nodes, gains, limit);
    std::vector<int> open;
    std::vector<Range> stretches;
    for (int i = 1; i + 1 < count(nodes); ++i) {
      if (!nodes[i].stale && !nodes[i + 1].stale) continue;
      open.push_back(i);
      stretches.push_back({nodes[i].speed, nodes[i + 1].speed});
    }
    const std::vector<char> holds =
        holds_through(drive, *law.rounded(Precision::single), stretches, limit);
    for (Node& node : nodes) node.stale = false;
    std::vector<Range> failing;
    for (int k = count(open) - 1; k >= 0; --k) {
      if (holds[k] != 0) continue;
      failing.push_back(stretches[k]);
      Node& low = nodes[open[k]];
      Node& high = nodes[open[k] + 1];
      low.caution = high.caution = round - 1;
      low.stale = high.stale = true;
      const Node middle{
          std::sqrt(low.speed * high.speed), low.learns || high.learns, round - 1, true, {}};
      if (round == kRounds) {
        low.learns = high.learns = false;
      } else if (count(nodes) < Schedule::kMaxNodes) {
        nodes.insert(nodes.begin() + open[k] + 1, middle);
      }
    }
    if (round == kRounds) law.schedule = schedule_of(nodes, gains, limit);
    if (failing.empty() || round == kRounds) return failing;
  }
}

std::vector<std::string> unused_orders(const HarmonicController& law, const Spec& spec) {
  std::vector<std::string> warnings;
  for (int i = count(sensor_error_orders(spec)); i < count(law.orders); ++i) {
    if (law.learning_speeds(i)) continue;
    warnings.push_back(fmt::format(
        "order {} is learned at no speed: it is too fast for the loop's rate, or too small for "
        "the encoder to see. Leave it out of design.orders to save time in every tick.",
        figure(law.orders[i], 8)));
  }
  for (const Harmonic& harmonic : merged_harmonics(spec.disturbance)) {
    if (std::ranges::find(law.orders, harmonic.order) != law.orders.end()) continue;
    warnings.push_back(
        fmt::format("order {} of the disturbance is not in design.orders, so it stays.",
                    figure(harmonic.order, 8)));
  }
  return warnings;
}

void check_useful(const HarmonicController& law, const Spec& spec, const Range& range) {
  for (int i = 0; i < count(law.orders); ++i) {
    const std::optional<Range> speeds = law.learning_speeds(i);
    if (spec.preload || (speeds && speeds->max >= 0.8 * range.min)) return;
  }
  throw infeasible("speed_range", "design.orders",
                   fmt::format("no order can be learned anywhere in {}: each is too fast for the "
                               "loop's rate, or too small for the encoder to see",
                               rpm(range)),
                   fmt::format("The lowest order is below the loop's limit up to {}. Lower the "
                               "speeds, or use a faster loop or a finer encoder.",
                               rpm(OrderGains::kHighestAngle /
                                   tick_angle(spec, std::ranges::min(law.orders), 1))));
}

}  // namespace

HarmonicDesign design_harmonic(const Drive& drive, const HarmonicOptions& options) {
  const Spec& spec = drive.spec();
  const Range range = scheduled_speeds(spec);
  const double tick = drive.step(spec.speed);
  const Loop alone{drive.sampled(spec.speed), user_feedback(spec), 256};
  const double usual = std::max(kUsualSensitivity, 1.1 * peak_sensitivity(alone).value);

  HarmonicDesign made;
  HarmonicController& law = made.law;
  law.orders = all_orders(spec, options);
  const bool calibrates = !sensor_error_orders(spec).empty();
  law.rates_given = !options.learning_gain.empty();
  law.lead_time = spec.plant.delay + tick / 2;
  const double decay = -std::log(convergence_per_period(alone)) / alone.steps_per_period;
  law.hold_rate = -std::expm1(
      -tick / options.hold_time.value_or(std::max(std::min(tick / decay, 0.25), 16 * tick)));
  law.residual = residual_model(drive, law.orders, range);

  const OrderGains gains(drive, options, law);
  expect_ripples(law, spec, options, gains);
  // The margins keep the ends of the range clear of where learning stops.
  Range learning{range.min / 2, 1.02 * range.max};
  HarmonicCalibration plan;
  if (calibrates) {
    plan = plan_calibration(drive, law, gains, range);
    learning.min = std::min(learning.min, 0.8 * plan.slow_speed);
  }
  made.failing = fit_schedule(law, place_nodes(learning, range.max, options), drive, gains,
                              [&](double speed) { return sensitivity_limit(spec, speed, usual); });
  if (calibrates) {
    made.warnings = complete_calibration(plan, drive, law, gains);
    law.calibration = plan;
  }
  return made;
}

Draft HarmonicMethod::draft(const Drive& drive) const {
  const Spec& spec = drive.spec();
  const Range range = scheduled_speeds(spec);
  check_delay(drive, spec.speed);
  const double pi_peak = check_speed_loop(drive, user_feedback(spec));
  HarmonicDesign made = design_harmonic(drive, options);

  const std::string remedy =
      "For more, lower the PI's gains, allow a higher max_sensitivity in the requirements, or take "
      "out design values that you have set.";
  std::erase_if(made.failing, [&](const Range& speeds) { return speeds.max <= range.min; });
  if (!made.failing.empty()) {
    throw range_refusal(range, made.failing,
                        fmt::format("the PI alone has a peak sensitivity of {}, and no gains keep "
                                    "the add-on stable and within the bound",
                                    figure(pi_peak, 3)),
                        remedy);
  }
  check_useful(made.law, spec, range);

  std::vector<std::string> warnings = unused_orders(made.law, spec);
  warnings.insert(warnings.end(), made.warnings.begin(), made.warnings.end());
  if (1.1 * pi_peak > kUsualSensitivity) {
    warnings.push_back(fmt::format(
        "the PI alone has a peak sensitivity of {}, so the add-on is allowed {} in place of 1.5.",
        figure(pi_peak, 3), figure(1.1 * pi_peak, 3)));
  }
  return {std::make_shared<HarmonicController>(std::move(made.law)), range, warnings, remedy};
}

}  // namespace posctl
