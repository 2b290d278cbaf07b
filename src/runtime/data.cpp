#include "runtime/data.hpp"

#include "drive/drive.hpp"
#include "lti/factor.hpp"

namespace posctl {
namespace {

using enum RuntimeData::Type;

template <class Entry>
Entry named(const std::vector<Entry>& entries, std::string_view name) {
  const auto found = std::ranges::find(entries, name, &Entry::name);
  return found == entries.end() ? Entry{} : *found;
}

}  // namespace

void RuntimeData::define(std::string name, Type type, double value, std::string comment) {
  constants.push_back({std::move(name), type, value, std::move(comment), false});
}

void RuntimeData::publish(std::string name, Type type, double value, std::string comment) {
  constants.push_back({std::move(name), type, value, std::move(comment), true});
}

void RuntimeData::add_schedule(const Schedule& schedule, int length, std::string row_comment) {
  Vector flat;
  for (const Vector& row : schedule.rows) flat.insert(flat.end(), row.begin(), row.end());
  define("NODES", integer, count(schedule.speeds), "rows in the schedule");
  Vector speeds = schedule.speeds;
  speeds.resize(length, schedule.speeds.back());
  tables.push_back({"speeds", real, speeds, 0, "The schedule's nodes, rad/s."});
  tables.push_back({"rows", real, flat, count(schedule.rows[0]), std::move(row_comment)});
}

double RuntimeData::constant(std::string_view name) const { return named(constants, name).value; }

Vector RuntimeData::table(std::string_view name) const { return named(tables, name).values; }

RuntimeData common_data(const Spec& spec, const Range& speeds) {
  const Range limits = spec.actuator.value_or(Range{-kNoLimit, kNoLimit});
  RuntimeData data;
  data.publish("MIN_SPEED", real, speeds.min, "rad/s; the valid range");
  data.publish("MAX_SPEED", real, speeds.max, "rad/s");
  data.publish("MIN_OUTPUT", real, std::max(limits.min, -kNoLimit), "the actuator's limits");
  data.publish("MAX_OUTPUT", real, std::min(limits.max, kNoLimit), "");
  data.define("SPEED_LIMIT", real, std::max(8 * speeds.max, 100 * spec.speed),
              "rad/s; no usable speed or set point is beyond it");
  data.define("LIMIT_SHARE", real, 0.3125 / std::pow(data.constant("SPEED_LIMIT"), 2),
              "0.3125 over its square");
  data.sources = {"runtime/common.c"};
  data.members = {"runtime/common_state.h"};
  return data;
}

void add_sampled_data(RuntimeData& data, const Spec& spec, const StartLaw& start,
                      const std::vector<std::string>& sources) {
  data.sources.emplace_back("runtime/sampled.c");
  data.sources.insert(data.sources.end(), sources.begin(), sources.end());
  data.sources.insert(data.sources.end(), {"runtime/edges.c", "runtime/start.c"});
  data.members.emplace_back("runtime/sampled_state.h");
  data.calls.emplace_back("runtime/sampled_calls.h");

  const double angle = spec.sample_angle();
  const double rate = spec.sensor.timer().timer_rate;
  data.publish("MEMORY", integer, spec.samples_per_period, "samples in a period");
  data.publish("SAMPLE_ANGLE", real, angle, "rad between samples");
  data.publish("TIMER_PERIOD", real, start.tick, "s; call the timer at least this often");
  data.define("ANGLES", integer, spec.samples_per_period, "values of the angle");
  data.define("PERIOD", real, spec.period, "rad");
  data.define("STEADY", real, inverse_dc_gain(minimal_model(spec.plant)),
              "input that holds 1 rad/s");
  data.define("QUANTUM", real, rate > 0 ? 1 / (angle * rate) : 0,
              "one timer tick in rad/s, over the speed squared");
  data.define("STALL_TIME", real, 2.5 * angle / data.constant("MIN_SPEED"),
              "s without a sample that mean a stall");
  data.define("START_KP", real, start.kp, "the start-up PI");
  data.define("START_KI", real, start.ki, "per second");
  // Without the lag, the PI's zero and the feedforward make the start overshoot.
  const double zero = start.ki == 0 ? 0 : (start.kp + data.constant("STEADY")) / start.ki;
  data.define("START_LAG", real, 1.3 * std::max(zero, 0.0), "s; smooths its set point");
  data.features["HAS_CAPTURE"] = rate > 0;
  if (rate == 0) return;
  data.sources.emplace_back("runtime/capture.c");
  data.calls.emplace_back("runtime/capture_calls.h");
  const double wrap = std::ldexp(1.0, spec.sensor.timer().timer_bits);
  data.define("TIMER_MASK", bits, wrap - 1, "the capture timer's largest value");
  data.define("SPEED_TICKS", real, angle * rate, "rad/s times the ticks between two edges");
  data.define("WRAP_TIME", real, wrap / rate, "s in which the capture timer wraps");
}

}  // namespace posctl
