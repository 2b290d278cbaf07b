#include "methods/controller.hpp"
#include "methods/harmonic/law.hpp"
#include "runtime/host_base.hpp"
#include "runtime/version1.hpp"

namespace posctl {
namespace {

template <class Real>
class HarmonicHost final : public HostBase<Real> {
 public:
  explicit HarmonicHost(RuntimeData data) : HostBase<Real>(std::move(data)) {
    POSCTL_HOST_ARRAY(memory, POSCTL_MEMORY, "the complex amplitude of each order");
    for (const double order : data_.table("orders"))
      posctl_orders.push_back(static_cast<uint32_t>(order));
  }

  double update(std::uint32_t counter, double reference, double speed, double /*dt*/,
                double loop_output) override {
    posctl_update(&state_, counter, to_real(reference), to_real(speed));
    return posctl_total(&state_, to_real(loop_output));
  }

 private:
  POSCTL_HOST_COMMON;
  POSCTL_HOST_INTEGER(ORDERS);
  POSCTL_HOST_INTEGER(NODES);
  POSCTL_HOST_BITS(WRAP);
  POSCTL_HOST_BITS(HALF_WRAP);
  POSCTL_HOST_BITS(WHOLE_PERIODS);
  POSCTL_HOST_BITS(TURN_HIGH);
  POSCTL_HOST_BITS(TURN_LOW);
  POSCTL_HOST_INTEGER(COUNT_WIDTH);
  POSCTL_HOST_BITS(LEAD);
  POSCTL_HOST_REAL(HOLD_RATE);
  POSCTL_HOST_REAL(ADVANCE);
  POSCTL_HOST_REAL(HALVING_SPEED);
  POSCTL_HOST_REAL(MAX_ADDED);
  POSCTL_HOST_FEATURE(USES_MODULUS);
  POSCTL_HOST_TABLE(speeds);
  POSCTL_HOST_TABLE(rows);
  POSCTL_HOST_TABLE(sines);
  std::vector<uint32_t> posctl_orders;
  struct FixedMembers {
#include "methods/harmonic/state.h"
#include "runtime/common_state.h"
  };
  struct posctl_state : FixedMembers {
    Real* memory;
  };
  posctl_state state_{};

  // NOLINTBEGIN(bugprone-suspicious-include)
#include "runtime/common.c"
  // After the constants of that file.
#include "methods/harmonic/step.c"
  // NOLINTEND(bugprone-suspicious-include)
};

}  // namespace

void HarmonicController::add_runtime_data(RuntimeData& data, const Controller& controller) const {
  using enum RuntimeData::Type;
  const Spec& spec = controller.spec;
  data.sources.insert(data.sources.end(), {"methods/harmonic/step.c", "methods/harmonic/snapshot.c",
                                           "runtime/fault.c"});
  data.members.emplace_back("methods/harmonic/state.h");
  data.calls.emplace_back("methods/harmonic/calls.h");

  const double rate = spec.loop().rate;
  const auto counts = std::round(spec.counts_per_period());
  std::uint64_t turn =
      std::numeric_limits<std::uint64_t>::max() / static_cast<std::uint64_t>(counts) + 1;
  // With few counts the high word alone is good to 1/32 of a count, and saves a multiplication.
  if (counts <= 0x1p14) turn = (turn + 0x80000000) >> 32 << 32;
  const auto wrap = static_cast<double>(spec.encoder().wraps_at);
  const double filter =
      spec.encoder().filter_time > 0 ? -std::expm1(-1 / (rate * spec.encoder().filter_time)) : 1;

  data.publish("ORDERS", integer, count(orders), "that are learned");
  data.publish("MEMORY", integer, 2 * count(orders), "");
  data.publish("TICK_RATE", real, rate, "Hz");
  data.define("REFERENCE_SLACK", real, 0, "");
  data.define("ANGLES", integer, counts, "counts in a period");
  data.features["USES_MODULUS"] = wrap < 0x1p32;
  data.define("WRAP", bits, std::fmod(wrap, 0x1p32), "the counter's modulus, modulo 2^32");
  data.define("HALF_WRAP", bits, std::floor(wrap / 2), "");
  data.define("WHOLE_PERIODS", bits, std::ceil(wrap / 2 / counts) * counts,
              "counts; more than any move backwards");
  data.define("TURN_HIGH", bits, static_cast<double>(turn >> 32),
              "2^64 over the counts in a period");
  data.define("TURN_LOW", bits, static_cast<double>(turn & 0xffffffff), "");
  data.define("COUNT_WIDTH", integer, std::min(std::floor(0x1p32 / counts), 0x1p30) - 1,
              "in 2^-32 periods");
  data.define("QUANTUM", real, 2.5 * filter * spec.count_speed(),
              "rad/s by which quantisation alone can move the speed in a tick");
  data.define("HOLD_RATE", real, hold_rate, "share of a set-point change forgotten in a tick");
  // Held so low that no usable speed overflows the 32 bits that it is converted to.
  data.define("ADVANCE", real,
              std::min(1 / (rate * spec.period), 32 / data.constant("SPEED_LIMIT")) * 0x1p24,
              "2^24 times the periods in a tick, per rad/s");
  data.define("LEAD", bits, std::min(std::round(256 * lead_time * rate), 0x1p31),
              "256 times the ticks of lead");
  data.define("HALVING_SPEED", real, spec.period * rate / 4,
              "rad/s at which a tick at a limit halves the amplitudes");
  data.define("MAX_ADDED", real, (data.constant("MAX_OUTPUT") - data.constant("MIN_OUTPUT")) / 2,
              "half the actuator's span");

  data.meaning.assign(orders.begin(), orders.end());
  data.meaning.insert(data.meaning.end(), {counts, wrap});

  Vector sines;
  for (int i = 0; i < 256 + 64; ++i) sines.push_back(std::sin(kTwoPi * (i + 0.5) / 256));
  data.tables.push_back({"orders", bits, {orders.begin(), orders.end()}, 0, "Cycles per period."});
  data.tables.push_back({"sines", real, sines, 0, "sin(2 pi (i + 1/2) / 256)."});
  data.add_schedule(schedule, count(schedule.speeds),
                    "For each node and order: the complex gain, and the weight.");
}

RuntimeData HarmonicController::version1_data(const Controller& controller) const {
  RuntimeData data = version1_common_data(controller.spec, controller.valid_speeds);
  add_runtime_data(data, controller);
  return data;
}

std::unique_ptr<Runtime> HarmonicController::host(RuntimeData data, Precision precision) const {
  return host_in<HarmonicHost>(precision, std::move(data));
}

}  // namespace posctl
