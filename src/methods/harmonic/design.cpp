#include "analysis/peak.hpp"
#include "analysis/stability.hpp"
#include "core/parallel.hpp"
#include "core/text.hpp"
#include "methods/harmonic/feedback.hpp"
#include "methods/harmonic/method.hpp"
#include "methods/harmonic/order_gains.hpp"
#include "tuning/assumptions.hpp"
#include "tuning/schedule_check.hpp"

namespace posctl {
namespace {

constexpr double kUsualSensitivity = 1.5;
constexpr int kRounds = 6;
constexpr int kColumns = HarmonicController::kColumns;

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

std::vector<Node> place_nodes(const Range& range, const HarmonicOptions& options) {
  // The margins keep the ends of the range clear of the fades.
  const Range learning{0.9 * range.min, 1.02 * range.max};
  const double octaves = std::log2(learning.max / learning.min);
  std::vector<Node> nodes;
  for (const double speed : {0.0, 0.6 * range.min, 0.8 * range.min})
    nodes.push_back({speed, false, 0, true, {}});
  for (const double speed : geometric_speeds(
           learning, std::min<double>(options.nodes_per_octave.value_or(4), 200 / octaves))) {
    nodes.push_back({speed, true, 0, true, {}});
  }
  for (const double speed : {1.06 * range.max, 1.15 * range.max})
    nodes.push_back({speed, false, 0, true, {}});
  return nodes;
}

/// An order is played wherever it is learned and one node beyond, so that it never learns while it
/// fades. A torque is the same at any speed, so what is learned at the lowest one is kept to
/// standstill.
Schedule with_weights(const std::vector<Node>& nodes, bool keep_to_standstill) {
  const auto learns = [&](int node, int column) {
    const Vector& row = nodes[std::clamp(node, 0, count(nodes) - 1)].row;
    return row[column] != 0 || row[column + 1] != 0;
  };
  const int lowest =
      static_cast<int>(std::ranges::find(nodes, true, &Node::learns) - nodes.begin());
  Schedule schedule;
  for (int i = 0; i < count(nodes); ++i) {
    schedule.speeds.push_back(nodes[i].speed);
    Vector& row = schedule.rows.emplace_back(nodes[i].row);
    for (int column = 0; column < count(row); column += kColumns) {
      const bool near = learns(i - 1, column) || learns(i, column) || learns(i + 1, column);
      row[column + 2] =
          near || (keep_to_standstill && i < lowest && learns(lowest, column)) ? 1 : 0;
    }
  }
  return schedule;
}

std::vector<std::string> unused_orders(const HarmonicController& law, const Spec& spec) {
  std::vector<std::string> warnings;
  for (int i = 0; i < count(law.orders); ++i) {
    if (!law.learning_speeds(i)) {
      warnings.push_back(fmt::format(
          "order {} is learned at no speed: it is too fast for the loop's rate, or too small for "
          "the encoder to see. Leave it out of design.orders to save time in every tick.",
          law.orders[i]));
    }
  }
  for (const Harmonic& harmonic : merged_harmonics(spec.disturbance)) {
    if (std::ranges::find(law.orders, harmonic.order) == law.orders.end()) {
      warnings.push_back(fmt::format(
          "order {} of the disturbance is not in design.orders, so it stays.", harmonic.order));
    }
  }
  return warnings;
}

}  // namespace

Draft HarmonicMethod::draft(const Drive& drive) const {
  const Spec& spec = drive.spec();
  const Range range = scheduled_speeds(spec);
  const double tick = drive.step(spec.speed);
  check_delay(drive, spec.speed);
  const Feedback pi = user_feedback(spec);
  const double pi_peak = check_speed_loop(drive, pi);
  const double usual = std::max(kUsualSensitivity, 1.1 * pi_peak);
  const auto limit = [&](double speed) { return sensitivity_limit(spec, speed, usual); };

  HarmonicController law;
  law.orders = options.orders;
  law.lead_time = spec.plant.delay + tick / 2;
  const double decay =
      -std::log(convergence_per_period({drive.sampled(spec.speed), pi, 256})) / 256;
  const double hold_time = options.hold_time.value_or(std::clamp(tick / decay, 16 * tick, 0.25));
  law.hold_rate = -std::expm1(-tick / hold_time);

  const OrderGains gains(drive, options);
  const std::string remedy =
      "For more, lower the PI's gains, allow a higher max_sensitivity in the requirements, or take "
      "out design values that you have set.";
  std::vector<Node> nodes = place_nodes(range, options);
  for (int round = 1;; ++round) {
    parallel_for(count(nodes), [&](int i) {
      Node& node = nodes[i];
      if (!node.stale) return;
      node.row = node.learns ? gains.row(node.speed, limit(node.speed), std::pow(0.8, node.caution))
                             : Vector(kColumns * law.orders.size());
    });
    law.schedule = with_weights(nodes, spec.disturbance.enters != Entry::output);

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
      if (count(nodes) < Schedule::kMaxNodes) nodes.insert(nodes.begin() + open[k] + 1, middle);
    }
    if (failing.empty()) break;
    if (round == kRounds) {
      throw range_refusal(
          range, failing,
          fmt::format("the PI alone has a peak sensitivity of {}, and no gains keep "
                      "the add-on stable and within the bound",
                      figure(pi_peak, 3)),
          remedy);
    }
  }

  std::vector<std::string> warnings = unused_orders(law, spec);
  bool useful = false;
  for (int i = 0; i < count(law.orders); ++i) useful = useful || law.learning_speeds(i);
  if (!useful) {
    throw infeasible("speed_range", "design.orders",
                     fmt::format("no order can be learned anywhere in {}: each is too fast for the "
                                 "loop's rate, or too small for the encoder to see",
                                 rpm(range)),
                     fmt::format("The lowest order is below the loop's limit up to {}. Lower the "
                                 "speeds, or use a faster loop or a finer encoder.",
                                 rpm(OrderGains::kHighestAngle /
                                     tick_angle(spec, std::ranges::min(law.orders), 1))));
  }
  if (usual > kUsualSensitivity) {
    warnings.push_back(fmt::format(
        "the PI alone has a peak sensitivity of {}, so the add-on is allowed {} in place of 1.5.",
        figure(pi_peak, 3), figure(usual, 3)));
  }
  return {std::make_shared<HarmonicController>(law), range, warnings, remedy};
}

}  // namespace posctl
