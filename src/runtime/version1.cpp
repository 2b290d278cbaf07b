#include "runtime/version1.hpp"

#include "drive/drive.hpp"
#include "lti/factor.hpp"

namespace posctl {

using enum RuntimeData::Type;

RuntimeData version1_common_data(const Spec& spec, const Range& valid_speeds) {
  const Range limits = spec.input_limits();
  const double speed_limit = std::max(8 * valid_speeds.max, 100 * spec.speed);
  RuntimeData data;
  data.define("MIN_SPEED", real, valid_speeds.min, "");
  data.define("MAX_SPEED", real, valid_speeds.max, "");
  data.define("MIN_OUTPUT", real, std::max(limits.min, -1e18), "");
  data.define("MAX_OUTPUT", real, std::min(limits.max, 1e18), "");
  data.define("SPEED_LIMIT", real, speed_limit, "");
  data.define("LIMIT_SHARE", real, 0.3125 / std::pow(speed_limit, 2), "");
  return data;
}

void add_version1_sampled_data(RuntimeData& data, const Spec& spec, const StartLaw& start) {
  const double angle = spec.sample_angle();
  const double rate = spec.sensor.timer().timer_rate;
  const double steady = inverse_dc_gain(minimal_model(spec.plant));
  const double zero = start.ki == 0 ? 0 : (start.kp + steady) / start.ki;
  data.define("MEMORY", integer, spec.samples_per_period, "");
  data.define("SAMPLE_ANGLE", real, angle, "");
  data.define("TIMER_PERIOD", real, start.tick, "");
  data.define("ANGLES", integer, spec.samples_per_period, "");
  data.define("PERIOD", real, spec.period, "");
  data.define("STEADY", real, steady, "");
  data.define("QUANTUM", real, rate > 0 ? 1 / (angle * rate) : 0, "");
  data.define("STALL_TIME", real, 2.5 * angle / data.constant("MIN_SPEED"), "");
  data.define("START_KP", real, start.kp, "");
  data.define("START_KI", real, start.ki, "");
  data.define("START_LAG", real, 1.3 * std::max(zero, 0.0), "");
  if (rate == 0) return;
  const double wrap = std::ldexp(1.0, spec.sensor.timer().timer_bits);
  data.define("TIMER_MASK", bits, wrap - 1, "");
  data.define("SPEED_TICKS", real, angle * rate, "");
  data.define("WRAP_TIME", real, wrap / rate, "");
}

}  // namespace posctl
