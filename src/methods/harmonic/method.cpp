#include "methods/harmonic/method.hpp"

#include <fmt/format.h>

#include "core/limits.hpp"
#include "drive/bounds.hpp"

namespace posctl {

namespace {

/// False if the order is there already.
bool add_order(Vector& orders, double order) {
  if (std::find(orders.begin(), orders.end(), order) != orders.end()) return false;
  orders.push_back(order);
  return true;
}

void check_orders(const Field& field, const Vector& orders) {
  Vector seen;
  for (const Field& item : field.list(limits::kLearnedOrders)) {
    if (!add_order(seen, orders[seen.size()]))
      item.fail(fmt::format("the order {} is listed twice", item.shown()), "list it once");
  }
  if (orders.empty())
    field.fail("the list of orders is empty", "fill it, or remove it to learn the disturbance's");
}

Vector orders_of(const Disturbance& disturbance, const Field& design) {
  Vector orders;
  for (const Harmonic& harmonic : disturbance.harmonics) add_order(orders, harmonic.order);
  if (orders.empty()) {
    design.fail("the method harmonic has no order to learn",
                "list them in design.orders, or give disturbance.harmonics");
  }
  if (count(orders) > limits::kLearnedOrders) {
    design.fail(fmt::format("the disturbance has {} orders, and at most {} can be learned",
                            orders.size(), limits::kLearnedOrders),
                "list those that matter most in design.orders");
  }
  return orders;
}

}  // namespace

Vector sensor_error_orders(const Spec& spec) {
  const SensorError& error = spec.sensor.error;
  Vector orders;
  if (error.accuracy > 0) {
    for (const double order : spec.error_orders()) add_order(orders, order);
  }
  for (const Harmonic& term : merged_harmonics({Entry::input, error.harmonics}))
    add_order(orders, term.order);
  return orders;
}

Vector all_orders(const Spec& spec, const HarmonicOptions& options) {
  Vector orders = sensor_error_orders(spec);
  for (const double order : options.orders) add_order(orders, order);
  return orders;
}

Keys HarmonicMethod::keys() {
  using enum Dimension;
  const auto one_order = [](double& order) { return order_key("", order, false); };
  const auto gain_key = [](double& gain) {
    return quantity_key("", gain, fraction, bounds::kShare, "A share.");
  };
  return {list_key("orders", options.orders, limits::kLearnedOrders, one_order,
                   "The orders to learn; the disturbance's if left out.")
              .then([this](const Field& field) { check_orders(field, options.orders); }),
          list_key("learning_gain", options.learning_gain, limits::kLearnedOrders, gain_key,
                   "Share of the remaining ripple that is learned each period: one for all orders, "
                   "or one for each.")
              .sparse(),
          quantity_key("max_frequency", options.max_frequency, frequency, bounds::kRate,
                       "An order fades out above it."),
          quantity_key("hold_time", options.hold_time, time, {1e-9, bounds::kDuration.max},
                       "How long a set-point change is remembered."),
          integer_key("nodes_per_octave", options.nodes_per_octave, 1, 32,
                      "Speeds per octave at which coefficients are stored.")};
}

void HarmonicMethod::complete(const Field& root, const Spec& spec) {
  const Field design = root.required("design");
  if (options.orders.empty()) options.orders = orders_of(spec.disturbance, design);
  if (const int all = count(all_orders(spec, options)); all > kMostOrders) {
    design.fail(
        fmt::format("the ripple and the sensor's error have {} orders, and at most {} can be used",
                    all, kMostOrders),
        "keep those that matter most in design.orders and sensor.error");
  }
  Vector& gains = options.learning_gain;
  if (gains.empty()) return;
  const Field given = design.required("learning_gain");
  if (!given.is_array()) gains.resize(options.orders.size(), gains[0]);
  if (gains.size() != options.orders.size()) {
    given.fail(fmt::format("there are {} gains for {} orders", gains.size(), options.orders.size()),
               "give one for each order, or a single number for all");
  }
}

}  // namespace posctl
