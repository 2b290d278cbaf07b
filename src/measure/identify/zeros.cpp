#include "measure/identify/zeros.hpp"

#include <set>

#include "core/text.hpp"
#include "measure/identify/candidates.hpp"
#include "measure/identify/selection.hpp"
#include "measure/orders/angle_faults.hpp"

namespace posctl::identification {
namespace {

/// The torque at each order that this part needs, beside the model's dynamics.
std::vector<orders::OrderValue> torques(Record& part, Model model, const std::set<int>& at) {
  for (const int order : at) model.terms.push_back({Term::Kind::ripple, 1.0 * order});
  Fit fit(part, model);
  fit.tune_noise();
  fit.refine();
  fit.tune_noise();
  const Estimate estimate = fit.estimate(fit.refine());
  std::vector<orders::OrderValue> values;
  for (int i = count(model.parameters()); const Term& term : estimate.model.terms) {
    const Matrix& v = estimate.scatter.parts;
    values.push_back(
        {static_cast<int>(term.order), {term.cosine, -term.sine}, v[i][i] + v[i + 1][i + 1]});
    i += term.unknowns();
  }
  return values;
}

std::set<int> orders_in(Record& part, const Model& model, const OrderReach& reach) {
  Fit fit(part, model);
  fit.tune_noise();
  Errors errors;
  fit.likelihood(&errors);
  std::set<int> all;
  for (const double order : suggest_orders(part, fit.periodic(), errors.weighted, {reach.highest}))
    all.insert(static_cast<int>(order));
  return all;
}

/// A part's ripple, and where the drive was working.
struct Look {
  std::string name;
  std::vector<orders::OrderValue> torques;
  double speed = 0;
  double input = 0;
};

/// At another speed the sensor's error gives the lowest orders another phase, and at another load
/// the ripple per input can turn any one. It then takes two higher orders to show a shift.
std::optional<double> shift_between(Look first, Look second, const Range& inputs) {
  constexpr double kAlike = 0.1;
  constexpr double kLarge = 0.1;  // of the largest order
  if (std::abs(second.speed - first.speed) > kAlike * first.speed ||
      std::abs(second.input - first.input) > kAlike * (inputs.max - inputs.min)) {
    double largest = 0;
    for (Look* look : {&first, &second})
      std::erase_if(look->torques, [](const auto& one) { return one.order <= kUsualOrders; });
    for (const auto& one : first.torques) largest = std::max(largest, std::abs(one.value));
    const auto shows = [&](const orders::OrderValue& one) {
      return std::norm(one.value) > kPrice * one.variance && std::abs(one.value) > kLarge * largest;
    };
    if (std::ranges::count_if(first.torques, shows) < 2) return {};
  }
  return orders::zero_shift(first.torques, second.torques);
}

std::string name_of(const Record::Part& part, const Log& log) {
  const bool whole = part.start == log.time.front();
  return whole ? log.file : fmt::format("{} from {} s", log.file, figure(part.start, 5));
}

}  // namespace

std::vector<Finding> align_zeros(Record& record, std::span<const Log> logs) {
  if (!record.has_angle || record.parts.size() < 2) return {};
  std::optional<Model> model;
  std::set<int> at;
  Look first;
  std::vector<Finding> warnings;
  for (const Record::Part& part : record.parts) {
    const std::span<Row> rows = std::span(record.rows).subspan(part.first, part.end - part.first);
    const Log& log = logs[rows.front().log];
    Record own = excerpt(record, rows, kExcerptRows / 2);
    const OrderReach reach =
        record.travel ? OrderReach{} : order_reach(own, log.counts_per_rev.value_or(kInfinity));
    if (reach.highest == 0) {
      if (part.start == log.time.front()) continue;
      warnings.push_back(
          {"zero_moved",
           fmt::format("the board restarts in {}, and too few turns follow to tell whether the "
                       "sensor's zero has moved.",
                       name_of(part, log)),
           "If it can move, pick one part with --from and --to."});
      continue;
    }
    if (!model) {
      Record all = excerpt(record, record.rows, kExcerptRows / 2);
      model = first_fit(all).model();
    }
    const bool is_first = at.empty();
    if (is_first) at = orders_in(own, *model, reach);
    const Range speeds = usual_speeds(own);
    Look look{name_of(part, log), torques(own, *model, at), (speeds.min + speeds.max) / 2};
    for (const Row& row : rows) look.input += row.input / count(rows);
    if (is_first) {
      first = look;
      continue;
    }
    const std::optional<double> shift = shift_between(first, look, record.inputs);
    if (!shift) continue;
    for (Row& row : rows) {
      row.angle += *shift;
      if (record.reads_angle) row.reading += *shift;
    }
    warnings.push_back(
        {"zero_moved",
         fmt::format("the sensor's zero in {} is {} deg from that in {}, by their ripple. They are "
                     "aligned, and the phases count from the earlier zero.",
                     name_of(part, log), figure(std::abs(*shift) * 180 / kPi, 3), first.name),
         "A table or a preload needs a zero that survives a reset: home on an index first."});
  }
  return warnings;
}

}  // namespace posctl::identification
