#include <nlohmann/json.hpp>

#include "core/limits.hpp"
#include "methods/harmonic/method.hpp"
#include "text/document.hpp"

namespace posctl {
namespace {

constexpr int kVersion1Columns = 3;
constexpr Bounds kPositive{1e-300};

void write_orders(Json& json, const Vector& orders, double lead_time, double hold_rate) {
  json["orders"] = Json::array();
  for (const double order : orders) json["orders"].push_back(whole_or_real(order));
  json["lead_time"] = lead_time;
  json["hold_rate"] = hold_rate;
}

Vector read_list(const Field& field, int most, const Bounds& bounds) {
  Vector values;
  for (const Field& item : field.list(most)) values.push_back(item.number(bounds));
  if (values.empty()) field.fail("is empty", kDesignAgain);
  return values;
}

Schedule read_schedule_from_zero(const Field& field, int columns) {
  Schedule schedule = read_schedule(field, columns);
  if (schedule.speeds[0] != 0) field.fail("has to start at 0", kDesignAgain);
  return schedule;
}

HarmonicCalibration read_calibration(const Field& field, int orders) {
  constexpr Bounds kCount{1, 65535};
  return {field.required("slow_speed").number(kPositive),
          field.required("fast_speed").number(kPositive),
          field.required("ramp").number(kPositive),
          field.required("slow_periods").number({1}),
          field.required("fast_periods").number({1}),
          read_list(field.required("stage_windows"), 255, kCount),
          read_numbers(field.required("gains"), 2 * orders),
          read_numbers(field.required("safe_speeds"), 2 * orders)};
}

/// The law is designed afresh, for the orders that the file has learned.
HarmonicController migrated(const HarmonicVersion1& old, const Spec& spec,
                            HarmonicOptions options) {
  if (options.orders.size() != old.orders.size()) options.learning_gain.clear();
  options.orders = old.orders;
  HarmonicController law = design_harmonic(Drive(spec), options).law;
  law.version1 = old;
  return law;
}

}  // namespace

void HarmonicController::write_figures(Json& json) const {
  if (version1) {
    write_orders(json, version1->orders, version1->lead_time, version1->hold_rate);
  } else {
    write_orders(json, orders, lead_time, hold_rate);
  }
}

void HarmonicController::write_coefficients(Json& json) const {
  json["schedule"] = to_json(version1 ? version1->schedule : schedule);
  if (version1) return;
  json["ripples"] = ripples;
  json["max_torque"] = max_torque;
  json["residual"] = {{"inertia", residual.inertia},
                      {"damping", residual.damping},
                      {"lag_share", residual.lag_share},
                      {"load_rate", residual.load_rate}};
  if (!calibration) return;
  json["calibration"] = {{"slow_speed", calibration->slow_speed},
                         {"fast_speed", calibration->fast_speed},
                         {"ramp", calibration->ramp},
                         {"slow_periods", calibration->slow_periods},
                         {"fast_periods", calibration->fast_periods},
                         {"stage_windows", calibration->stage_windows},
                         {"gains", calibration->gains},
                         {"safe_speeds", calibration->safe_speeds}};
}

LawPtr HarmonicMethod::read_law(const Field& root, const Spec& spec) const {
  HarmonicController law;
  law.orders = read_list(root.required("orders"), kMostOrders, {1e-300, 1 << 20});
  law.lead_time = root.required("lead_time").number({0});
  law.hold_rate = root.required("hold_rate").number({1e-300, 1});
  const int n = count(law.orders);
  const Field schedule = root.required("schedule");
  const std::optional<Field> residual = root.optional("residual");
  if (!residual) {
    const HarmonicVersion1 old{law.orders, law.lead_time, law.hold_rate,
                               read_schedule_from_zero(schedule, kVersion1Columns * n)};
    return std::make_shared<HarmonicController>(migrated(old, spec, options));
  }

  law.schedule = read_schedule_from_zero(schedule, OrderTuning::kColumns * n + 1);
  law.ripples = read_numbers(root.required("ripples"), n);
  law.max_torque = root.required("max_torque").number(kPositive);
  law.rates_given = !options.learning_gain.empty();
  law.residual = {residual->required("inertia").number(), residual->required("damping").number(),
                  residual->required("lag_share").number({0, 1}),
                  residual->required("load_rate").number(kPositive)};
  const Vector sensor_orders = sensor_error_orders(spec);
  if (count(sensor_orders) > n)
    root.required("orders").fail("lacks orders of the sensor's error", kDesignAgain);
  if (!sensor_orders.empty())
    law.calibration = read_calibration(root.required("calibration"), count(sensor_orders));
  return std::make_shared<HarmonicController>(std::move(law));
}

}  // namespace posctl
