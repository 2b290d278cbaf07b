#include <array>

#include "methods/harmonic/method.hpp"
#include "runtime/host_base.hpp"

#define POSCTL_HAS_CALIBRATION 1
#define POSCTL_HAS_MODULUS 1

namespace posctl {
namespace {

template <class Real>
class HarmonicHost final : public HostBase<Real> {
 public:
  explicit HarmonicHost(RuntimeData data) : HostBase<Real>(std::move(data)) {
    if (POSCTL_SENSOR_ORDERS > 0) {
      POSCTL_HOST_PART(posctl_calibration, calibration, "");
      this->add_part("posctl_error error[POSCTL_SENSOR_ORDERS]",
                     POSCTL_SENSOR_ORDERS * sizeof(posctl_error), alignof(Real), "");
    }
    this->add_part("posctl_order order[POSCTL_ORDERS]", POSCTL_ORDERS * sizeof(posctl_order),
                   alignof(Real), "");
    POSCTL_HOST_ARRAY(memory, POSCTL_MEMORY, "the complex amplitude of each order's torque");
  }

  double update(std::uint32_t counter, double reference, double speed, double dt,
                double loop_output) override {
    if (clock_counts_ != 0) follow_clock(counter, reference);
    posctl_update_timed(&state_, counter, to_real(reference), to_real(speed), to_real(dt));
    return posctl_total(&state_, to_real(loop_output));
  }
  double angle_error(std::uint32_t counter) override {
    return POSCTL_SENSOR_ORDERS > 0 ? posctl_angle_error(&state_, counter) : 0;
  }
  bool calibrates() const override {
    return POSCTL_SENSOR_ORDERS > 0 && !POSCTL_USES_PRELOADED_ERROR;
  }
  void calibrate() override {
    if (!calibrates()) Runtime::calibrate();
    posctl_calibrate(&state_);
  }
  double calibration_speed() override { return posctl_calibration_speed(&state_); }

  Vector save() override {
    posctl_saved saved;
    posctl_save(&state_, &saved);
    Vector numbers;
    saved.each([&](const auto& value) { numbers.push_back(value); });
    return numbers;
  }
  void restore(const Vector& numbers) override {
    posctl_saved saved;
    std::size_t next = 0;
    saved.each([&]<class T>(T& value) { value = static_cast<T>(numbers.at(next++)); });
    if (!posctl_restore(&state_, &saved)) throw std::logic_error("what was saved is refused");
  }

 private:
  /// For the baseline `time`: leaves the position to arrive where a clock says. It has to show the
  /// harm that it does, so it is never suspected.
  void follow_clock(std::uint32_t counter, double reference) {
    const double before = std::round(clock_);
    clock_ += std::copysign(clock_counts_, reference);
    posctl_move(&state_, static_cast<int32_t>(std::round(clock_) - before) -
                             posctl_counts_to(&state_, counter));
    state_.suspicion = 0;
  }

  std::vector<uint32_t> bits_table(std::string_view name) const {
    std::vector<uint32_t> words;
    for (const double value : data_.table(name)) words.push_back(static_cast<uint32_t>(value));
    return words;
  }

  POSCTL_HOST_COMMON;
  const double clock_counts_ = data_.constant("CLOCK_COUNTS");  // in a tick
  double clock_ = 0;
  static constexpr uint32_t POSCTL_ID = 1;
  static constexpr uint32_t POSCTL_EARLIER_ID = 1;
  const std::vector<uint32_t> posctl_steps = bits_table("steps");
  const std::vector<uint32_t> posctl_stage_windows = bits_table("stage_windows");
  POSCTL_HOST_REAL(COUNT_ANGLE);
  POSCTL_HOST_REAL(PERIODS_PER_RAD);
  POSCTL_HOST_REAL(EXACT_PERIOD_COUNTS);
  POSCTL_HOST_BITS(PERIOD_COUNTS);
  POSCTL_HOST_BITS(WRAP);
  POSCTL_HOST_BITS(HALF_WRAP);
  POSCTL_HOST_REAL(MAX_OFFSET);
  POSCTL_HOST_REAL(INERTIA);
  POSCTL_HOST_REAL(DAMPING);
  POSCTL_HOST_REAL(LAG_SHARE);
  POSCTL_HOST_REAL(LOAD_RATE);
  POSCTL_HOST_REAL(MAX_TRAVEL);
  POSCTL_HOST_REAL(KP);
  POSCTL_HOST_REAL(KI);
  POSCTL_HOST_REAL(KD);
  POSCTL_HOST_REAL(POSITION_GAIN);
  POSCTL_HOST_REAL(POSITION_LEAK);
  POSCTL_HOST_REAL(COUNT_SLACK);
  POSCTL_HOST_REAL(MAX_AGAINST);
  POSCTL_HOST_REAL(CALM_ERROR);
  POSCTL_HOST_REAL(CALM_CHANGE);
  POSCTL_HOST_REAL(LEAST_SPEED);
  POSCTL_HOST_REAL(HOLD_TIME);
  POSCTL_HOST_REAL(FADE_TIME);
  POSCTL_HOST_REAL(WINDOW_TIME);
  POSCTL_HOST_REAL(LEAST_PERIODS);
  POSCTL_HOST_REAL(NUDGE);
  POSCTL_HOST_REAL(LEAD_TIME);
  POSCTL_HOST_REAL(MAX_TORQUE);
  POSCTL_HOST_REAL(MAX_ADDED);
  POSCTL_HOST_REAL(NOISE_SHARE);
  POSCTL_HOST_REAL(LEAST_RATE);
  POSCTL_HOST_REAL(FULL_DOUBT);
  POSCTL_HOST_REAL(FIRST_DOUBT);
  POSCTL_HOST_INTEGER(SENSOR_ORDERS);
  POSCTL_HOST_REAL(SLOW_SPEED);
  POSCTL_HOST_REAL(FAST_SPEED);
  POSCTL_HOST_REAL(CALIBRATION_RAMP);
  POSCTL_HOST_INTEGER(STAGES);
  POSCTL_HOST_REAL(SLOW_PERIODS);
  POSCTL_HOST_REAL(FAST_PERIODS);
  POSCTL_HOST_REAL(EASING);
  POSCTL_HOST_REAL(MAX_ERROR);
  POSCTL_HOST_REAL(SETTLED_ERROR);
  POSCTL_HOST_INTEGER(NODES);
  POSCTL_HOST_INTEGER(ORDERS);
  POSCTL_HOST_REAL(TICK);
  POSCTL_HOST_FEATURE(USES_WHOLE_PERIOD);
  POSCTL_HOST_FEATURE(USES_KD);
  POSCTL_HOST_FEATURE(USES_POSITION_GAIN);
  POSCTL_HOST_FEATURE(USES_PRELOADED_ERROR);
  POSCTL_HOST_TABLE(orders);
  POSCTL_HOST_TABLE(offset_rates);
  POSCTL_HOST_TABLE(sines);
  POSCTL_HOST_TABLE(ripples);
  POSCTL_HOST_TABLE(preload);
  POSCTL_HOST_TABLE(version1_factors);
  POSCTL_HOST_TABLE(error_gains);
  POSCTL_HOST_TABLE(safe_speeds);
  POSCTL_HOST_TABLE(preload_error);
  POSCTL_HOST_TABLE(speeds);
  POSCTL_HOST_TABLE(rows);

#include "methods/harmonic/types.h"
  // After those types.
#include "methods/harmonic/calibration_types.h"
  struct FixedMembers {
#include "runtime/common_state.h"
    // In the order of the generated header.
#include "methods/harmonic/state.h"
  };
  struct posctl_state : FixedMembers {
    posctl_calibration calibration;
    std::array<posctl_error, kMostOrders> error;
    std::array<posctl_order, kMostOrders> order;
    Real* memory;
  };
  posctl_state state_{};

  // NOLINTBEGIN(*-avoid-c-arrays): the C takes them as pointers
  struct posctl_saved {
    uint32_t id = 0;
    uint32_t checksum = 0;
    int32_t mark = 0;
    uint32_t kind = 0;
    Real memory[2 * kMostOrders] = {};
    Real doubt[kMostOrders] = {};
    Real error[2 * kMostOrders] = {};

    template <class Visit>
    void each(Visit visit) {
      for (uint32_t* word : {&id, &checksum, &kind}) visit(*word);
      visit(mark);
      for (Real& value : memory) visit(value);
      for (Real& value : doubt) visit(value);
      for (Real& value : error) visit(value);
    }
  };
  // NOLINTEND(*-avoid-c-arrays)

  // clang-format off
  // NOLINTBEGIN(bugprone-suspicious-include)
#include "runtime/common.c"
#include "methods/harmonic/angle.c"
#include "methods/harmonic/calibration.c"
#include "methods/harmonic/residual.c"
#include "methods/harmonic/tuning.c"
#include "methods/harmonic/watch.c"
#include "methods/harmonic/window.c"
#include "methods/harmonic/chores.c"
#include "methods/harmonic/step.c"
#include "methods/harmonic/setup.c"
#include "methods/harmonic/snapshot.c"
#include "runtime/fault.c"
  // NOLINTEND(bugprone-suspicious-include)
  // clang-format on
};

}  // namespace

std::unique_ptr<Runtime> HarmonicController::host(RuntimeData data, Precision precision) const {
  return host_in<HarmonicHost>(precision, std::move(data));
}

}  // namespace posctl
