#include "core/parallel.hpp"
#include "methods/scheduled/method.hpp"
#include "methods/scheduled/node.hpp"
#include "tuning/assumptions.hpp"
#include "tuning/schedule_check.hpp"

namespace posctl {
namespace {

constexpr int kRounds = 5;

struct Node {
  NodePlan plan;
  bool stale = true;  // to be designed again, and its intervals checked
  std::optional<ScheduledNode> values;
};

/// F's window follows the dead time in strides, each at a step of the schedule, so that its length
/// need not grow with L.
std::vector<Node> place_nodes(const Spec& spec, const ScheduledOptions& options, const Range& range,
                              int usual_density) {
  const double delay_per_speed = options.lead ? 0 : spec.plant.delay / spec.sample_angle();
  const int stride =
      std::max(NodeDesigner::kUsualTaps / 3, static_cast<int>(delay_per_speed * range.max / 48));
  const auto delay_at = [&](double speed) {
    return stride * static_cast<int>(std::lround(delay_per_speed * speed / stride));
  };
  const double density = std::min<double>(options.nodes_per_octave.value_or(usual_density),
                                          140 / std::log2(range.max / range.min));
  std::vector<Node> nodes;
  const auto add_node = [&](double speed, int delay) {
    nodes.push_back({{speed, delay, 0}, true, {}});
  };
  int delay = delay_at(1.002 * range.min);
  for (const double speed : geometric_speeds(range, density)) {
    for (; delay < delay_at(std::min(speed, 0.998 * range.max)); delay += stride) {
      const double step = (delay + stride / 2.0) / delay_per_speed;
      if (step > 1.001 * nodes.back().plan.speed) add_node(step, delay);
      add_node(nodes.back().plan.speed, delay + stride);
    }
    if (nodes.empty() || speed > 1.0005 * nodes.back().plan.speed) add_node(speed, delay);
  }
  return nodes;
}

/// Pads each F to the length of the longest. A node without a design gets a row of zeros.
ScheduledController assemble(const std::vector<Node>& nodes, const NodeDesigner& designer) {
  ScheduledController law;
  law.taps = 2;
  law.filter_order = designer.filter_order();
  law.reference_rate = designer.reference_rate();
  for (const Node& node : nodes) {
    if (node.values) law.taps = std::max(law.taps, count(node.values->law.F));
  }
  for (const Node& node : nodes) {
    const int lead = designer.lead(node.plan, law.taps);
    ScheduledNode values =
        node.values.value_or(ScheduledNode{{0, 0, 0, lead, {}, Vector(2 * law.filter_order + 1)}});
    values.law.F = add(Vector(law.taps), values.law.F, 1, lead - values.law.lead);
    values.law.lead = lead;
    values.hold += law.taps + 2 * law.filter_order;
    law.schedule.speeds.push_back(node.plan.speed);
    law.schedule.rows.push_back(ScheduledController::to_row(values));
  }
  return law;
}

/// The intervals, by their lower node, in which the interpolated law fails. Only those beside a
/// stale node or one without a design can.
std::vector<int> failing_intervals(const Drive& drive, const ScheduledController& law,
                                   const std::vector<Node>& nodes, const NodeDesigner& designer) {
  std::vector<int> failing;
  std::vector<int> open;
  std::vector<Range> stretches;
  for (int i = 0; i + 1 < count(nodes); ++i) {
    const Node& low = nodes[i];
    const Node& high = nodes[i + 1];
    if (low.plan.speed == high.plan.speed) continue;
    if (!low.values || !high.values) {
      failing.push_back(i);
    } else if (low.stale || high.stale) {
      open.push_back(i);
      stretches.push_back({low.plan.speed, high.plan.speed});
    }
  }
  const std::vector<char> holds =
      holds_through(drive, *law.rounded(Precision::single), stretches,
                    [&](double speed) { return designer.sensitivity_bound(speed); });
  for (int k = 0; k < count(open); ++k) {
    if (holds[k] == 0) failing.push_back(open[k]);
  }
  std::ranges::sort(failing);
  return failing;
}

/// Halves each failing interval, and has its ends designed again with more caution.
void refine(std::vector<Node>& nodes, const std::vector<int>& failing, int round) {
  for (Node& node : nodes) node.stale = false;
  for (auto i = failing.rbegin(); i != failing.rend(); ++i) {
    Node& low = nodes[*i];
    Node& high = nodes[*i + 1];
    if (!low.values && !high.values) continue;
    Node middle{{std::sqrt(low.plan.speed * high.plan.speed), low.plan.delay, 0}, true, {}};
    if (low.values && high.values) {
      low.plan.caution = high.plan.caution = middle.plan.caution = round - 1;
      low.stale = high.stale = true;
    }
    if (count(nodes) < Schedule::kMaxNodes) nodes.insert(nodes.begin() + *i + 1, middle);
  }
}

}  // namespace

Draft ScheduledMethod::draft(const Drive& drive) const {
  const Range range = scheduled_speeds(drive.spec());
  check_sampling(drive, range.max);
  const NodeDesigner designer(drive, options, range);
  const std::string remedy =
      "For more, raise samples_per_period, narrow the uncertainty, allow a higher max_sensitivity "
      "in the requirements, or take out design values that you have set.";
  std::vector<Node> nodes = place_nodes(drive.spec(), options, range, designer.resonant() ? 7 : 3);
  for (int round = 1;; ++round) {
    parallel_for(count(nodes), [&](int i) {
      if (nodes[i].stale) nodes[i].values = designer.design(nodes[i].plan);
    });
    const ScheduledController law = assemble(nodes, designer);
    const std::vector<int> failing = failing_intervals(drive, law, nodes, designer);
    if (failing.empty()) return {std::make_shared<ScheduledController>(law), range, {}, remedy};
    if (round == kRounds) {
      std::vector<Range> speeds;
      speeds.reserve(failing.size());
      for (const int i : failing) speeds.push_back({nodes[i].plan.speed, nodes[i + 1].plan.speed});
      throw range_refusal(
          range, speeds,
          "no scheduled controller is stable at every corner of the uncertainty and "
          "within the bound on peak sensitivity",
          remedy);
    }
    refine(nodes, failing, round);
  }
}

}  // namespace posctl
