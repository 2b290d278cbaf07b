#include <nlohmann/json.hpp>

#include "methods/harmonic/law.hpp"
#include "methods/harmonic/method.hpp"
#include "text/document.hpp"

namespace posctl {

void HarmonicController::write_figures(Json& json) const {
  json["orders"] = orders;
  json["lead_time"] = lead_time;
  json["hold_rate"] = hold_rate;
}

void HarmonicController::write_coefficients(Json& json) const {
  json["schedule"] = to_json(schedule);
}

LawPtr HarmonicMethod::read_law(const Field& root, const Spec& /*spec*/) const {
  HarmonicController law;
  for (const Field& order : root.required("orders").items())
    law.orders.push_back(order.integer(1, 1 << 20));
  law.lead_time = root.required("lead_time").number({0});
  law.hold_rate = root.required("hold_rate").number({0, 1});
  const Field schedule = root.required("schedule");
  law.schedule = read_schedule(schedule, HarmonicController::kColumns * count(law.orders));
  if (law.orders.empty() || law.schedule.speeds[0] != 0)
    schedule.fail("needs an order, and has to start at 0", kDesignAgain);
  return std::make_shared<HarmonicController>(std::move(law));
}

}  // namespace posctl
