#include "analysis/stability.hpp"
#include "methods/controller.hpp"
#include "methods/scheduled/law.hpp"
#include "runtime/sampled_host.hpp"
#include "runtime/version1.hpp"

namespace posctl {
namespace {

template <class Real>
class ScheduledHost final : public HostBase<Real> {
 public:
  explicit ScheduledHost(RuntimeData data) : HostBase<Real>(std::move(data)) {
    add_sampled_parts();
    POSCTL_HOST_ARRAY(learning, POSCTL_TAPS, "");
    POSCTL_HOST_ARRAY(smoothing, 2 * POSCTL_FILTER_ORDER + 1, "");
    POSCTL_HOST_ARRAY(memory, POSCTL_MEMORY, "the input to add at each sample angle");
  }

 private:
#include "runtime/sampled_host_body.hpp"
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
  POSCTL_HOST_TABLE(harmless_ripples);
  POSCTL_HOST_TABLE(plausible_sizes);
  POSCTL_HOST_TABLE(gentleness);
  struct FixedMembers {
#include "methods/scheduled/state.h"
#include "runtime/common_state.h"
#include "runtime/sampled_state.h"
  };
  struct posctl_state : FixedMembers, SampledParts<Real> {
    Real *learning, *smoothing, *memory;
  };
  posctl_state state_{};

  // NOLINTBEGIN(bugprone-suspicious-include)
#include "methods/scheduled/schedule.c"
#include "methods/scheduled/step.c"
  // NOLINTEND(bugprone-suspicious-include)
};

using enum RuntimeData::Type;

/// For each interval of the schedule, the more lenient of the limits at its ends.
void add_guard(RuntimeData& data, const SampledController& controller, const Schedule& schedule) {
  Vector harmless;
  Vector plausible;
  GuardLimits low;
  for (int node = 0; node < count(schedule.speeds); ++node) {
    const GuardLimits high = guard_limits(data, controller, schedule.speeds[node]);
    if (node > 0) {
      harmless.push_back(std::max(low.harmless_ripple, high.harmless_ripple));
      plausible.push_back(std::max(low.plausible_rms, high.plausible_rms));
    }
    low = high;
  }
  data.tables.push_back(
      {"harmless_ripples", real, harmless, 0,
       "From each node on, an energy of the error in a period that cannot be harm."});
  data.tables.push_back({"plausible_sizes", real, plausible, 0, "And the memory's largest RMS."});
}

/// Factors on the PI's gains, so that misplaced edges ask for no more input than the ripple would.
/// It is slowed as a whole, but stays as fast as the trim. Where that is not stable, it is left.
PiGains gentleness(const Drive& drive, const ScheduledController& law, double speed) {
  const Spec& spec = drive.spec();
  const RepetitiveLaw full = law.at(speed).law;
  const double noise = speed * std::sqrt(2) * edge_error_size(spec).rms / spec.sample_angle();
  const double room = cancelling_rms(drive, close_loop(drive, law, speed), speed);
  const double slower = room / (noise * std::abs(full.kp + full.ki / 2));
  const PiGains least = first_order_model(drive).gains(spec.period / speed);
  const auto factor = [](double wanted, double least_gain, double gain) {
    return gain == 0 ? 1 : std::min(1.0, std::max(wanted, std::abs(least_gain / gain)));
  };
  const PiGains factors{factor(slower, least.kp, full.kp),
                        factor(slower * slower, least.ki / spec.samples_per_period, full.ki)};
  const bool stable = std::ranges::all_of(drive.corners(speed), [&](const Deviation& corner) {
    return is_stable(
        {drive.sampled(speed, corner), pi_feedback(factors.kp * full.kp, factors.ki * full.ki)});
  });
  return stable ? factors : PiGains{1, 1};
}

void add_gentleness(RuntimeData& data, const SampledController& controller,
                    const ScheduledController& law) {
  Vector table;
  for (int node = 1; node < count(law.schedule.speeds); ++node) {
    const double speed = std::min(law.schedule.speeds[node], controller.valid_speeds.max);
    const PiGains factors = gentleness(controller.drive, law, speed);
    table.insert(table.end(), {factors.kp, factors.ki});
  }
  data.tables.push_back(
      {"gentleness", real, table, 2,
       "From each node on, factors on kp and ki while the sensor is not trusted."});
}

/// Their values and order are also those of format version 1.
void add_tables(RuntimeData& data, const ScheduledController& law, const Spec& spec) {
  const Schedule& schedule = law.schedule;
  data.define("SPEED_SLACK", real, 0, "");
  data.publish("TAPS", integer, law.taps, "of the learning filter F");
  data.publish("FILTER_ORDER", integer, law.filter_order, "Q has twice as many taps, and one");
  data.define("REFERENCE_RATE", real, law.reference_rate,
              "of each lag on the set point, per sample");
  data.define("SENSOR_LAG", real, spec.sensor.sampling(1, 0).averaged ? 0.5 : 0, "samples");
  data.define("LEARN_FROM", real, law.learning_speeds().min, "rad/s");
  data.define("LEARN_TO", real, law.learning_speeds().max, "rad/s");
  data.define("COLUMNS", integer, count(schedule.rows[0]), "in the schedule");
  int halvings = 5;
  while (1 << halvings < count(schedule.speeds)) ++halvings;
  data.define("HALVINGS", integer, halvings, "in the search for a node");
  data.add_schedule(schedule, 1 << halvings,
                    "For each node: kp, ki, learning gain, lead, inertia, model lag, hold, F, Q.");
}

}  // namespace

void ScheduledController::add_runtime_data(RuntimeData& data, const Controller& controller) const {
  const Drive drive(controller.spec);
  const SampledController sampled{drive, *this, controller.valid_speeds, controller.start};
  add_sampled_data(data, sampled, calibration_trim(drive, controller.valid_speeds),
                   {"methods/scheduled/schedule.c", "methods/scheduled/step.c"});
  data.members.emplace_back("methods/scheduled/state.h");
  data.features["USES_BACK_OFF"] = true;
  data.define("REFERENCE_SLACK", real, data.constant("STOP_SLACK"), "");
  add_tables(data, *this, controller.spec);
  add_guard(data, sampled, schedule);
  if (data.has("HAS_WIDTHS")) add_gentleness(data, sampled, *this);
}

RuntimeData ScheduledController::version1_data(const Controller& controller) const {
  RuntimeData data = version1_common_data(controller.spec, controller.valid_speeds);
  add_version1_sampled_data(data, controller.spec, controller.start);
  data.define("REFERENCE_SLACK", real, 0, "");
  add_tables(data, *this, controller.spec);
  return data;
}

std::unique_ptr<Runtime> ScheduledController::host(RuntimeData data, Precision precision) const {
  return host_in<ScheduledHost>(precision, std::move(data));
}

}  // namespace posctl
