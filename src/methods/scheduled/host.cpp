#include "methods/controller.hpp"
#include "methods/scheduled/law.hpp"
#include "runtime/host_base.hpp"

namespace posctl {
namespace {

template <class Real>
class ScheduledHost final : public HostBase<Real> {
 public:
  explicit ScheduledHost(RuntimeData data) : HostBase<Real>(std::move(data)) {
    if (data_.has("HAS_CAPTURE")) {
      POSCTL_HOST_CAPTURE();
    }
    POSCTL_HOST_ARRAY(learning, POSCTL_TAPS, "");
    POSCTL_HOST_ARRAY(smoothing, 2 * POSCTL_FILTER_ORDER + 1, "");
    POSCTL_HOST_ARRAY(memory, POSCTL_MEMORY, "the input to add at each sample angle");
  }

 private:
  POSCTL_HOST_SAMPLED;
  POSCTL_HOST_INTEGER(TAPS);
  POSCTL_HOST_INTEGER(FILTER_ORDER);
  POSCTL_HOST_INTEGER(NODES);
  POSCTL_HOST_INTEGER(HALVINGS);
  POSCTL_HOST_INTEGER(COLUMNS);
  POSCTL_HOST_REAL(REFERENCE_RATE);
  POSCTL_HOST_REAL(SENSOR_LAG);
  POSCTL_HOST_REAL(LEARN_FROM);
  POSCTL_HOST_REAL(LEARN_TO);
  POSCTL_HOST_TABLE(speeds);
  POSCTL_HOST_TABLE(rows);
  struct FixedMembers {
#include "methods/scheduled/state.h"
#include "runtime/common_state.h"
#include "runtime/sampled_state.h"
  };
  struct posctl_state : FixedMembers, CaptureMembers {
    Real *learning, *smoothing, *memory;
  };
  posctl_state state_{};

  // NOLINTBEGIN(bugprone-suspicious-include)
#include "methods/scheduled/step.c"
#include "runtime/common.c"
#include "runtime/edges.c"
#include "runtime/sampled.c"
#include "runtime/start.c"
  // NOLINTEND(bugprone-suspicious-include)
};

}  // namespace

void ScheduledController::add_runtime_data(RuntimeData& data, const Controller& controller) const {
  using enum RuntimeData::Type;
  add_sampled_data(data, controller.spec, controller.start, {"methods/scheduled/step.c"});
  data.members.emplace_back("methods/scheduled/state.h");
  data.define("REFERENCE_SLACK", real, 0, "");
  data.define("SPEED_SLACK", real, 0, "");
  data.publish("TAPS", integer, taps, "of the learning filter F");
  data.publish("FILTER_ORDER", integer, filter_order, "Q has twice as many taps, and one");
  data.define("REFERENCE_RATE", real, reference_rate, "of each lag on the set point, per sample");
  data.define("SENSOR_LAG", real, controller.spec.sensor.sampling(1, 0).averaged ? 0.5 : 0,
              "samples");
  data.define("LEARN_FROM", real, learning_speeds().min, "rad/s");
  data.define("LEARN_TO", real, learning_speeds().max, "rad/s");
  data.define("COLUMNS", integer, count(schedule.rows[0]), "in the schedule");
  int halvings = 5;
  while (1 << halvings < count(schedule.speeds)) ++halvings;
  data.define("HALVINGS", integer, halvings, "in the search for a node");
  data.add_schedule(schedule, 1 << halvings,
                    "For each node: kp, ki, learning gain, lead, inertia, model lag, hold, F, Q.");
}

std::unique_ptr<Runtime> ScheduledController::host(RuntimeData data, Precision precision) const {
  return host_in<ScheduledHost>(precision, std::move(data));
}

}  // namespace posctl
