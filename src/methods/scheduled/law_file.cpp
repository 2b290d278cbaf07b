#include <nlohmann/json.hpp>

#include "core/limits.hpp"
#include "methods/scheduled/law.hpp"
#include "methods/scheduled/method.hpp"
#include "text/document.hpp"

namespace posctl {

void ScheduledController::write_figures(Json& json) const {
  json["taps"] = taps;
  json["filter_order"] = filter_order;
  json["reference_rate"] = reference_rate;
}

void ScheduledController::write_coefficients(Json& json) const {
  json["schedule"] = to_json(schedule);
}

LawPtr ScheduledMethod::read_law(const Field& root, const Spec& spec) const {
  ScheduledController law;
  law.taps = root.required("taps").integer(2, limits::kLearningTaps);
  law.filter_order = root.required("filter_order").integer(1, 6);
  law.reference_rate = root.required("reference_rate").number({0, 1});
  const Field schedule = root.required("schedule");
  law.schedule =
      read_schedule(schedule, ScheduledController::kScalars + law.taps + law.filter_order + 1);
  for (const Vector& row : law.schedule.rows) {
    const double lead = row[ScheduledController::kLeadColumn];
    if (lead < 0 || lead + law.filter_order >= spec.samples_per_period) {
      schedule.fail("has a lead that does not fit the spec's samples_per_period", kDesignAgain);
    }
  }
  return std::make_shared<ScheduledController>(std::move(law));
}

}  // namespace posctl
