// Members of the host of a controller that is triggered by angle: see runtime/sampled_host.hpp.
POSCTL_HOST_COMMON;
POSCTL_HOST_REAL(SAMPLE_ANGLE);
POSCTL_HOST_REAL(TIMER_PERIOD);
POSCTL_HOST_REAL(PERIOD);
POSCTL_HOST_REAL(SPEED_SLACK);
POSCTL_HOST_REAL(STOP_SLACK);
POSCTL_HOST_REAL(STEADY);
POSCTL_HOST_REAL(LOAD);
POSCTL_HOST_REAL(INERTIA);
POSCTL_HOST_REAL(TRIM_LAG);
POSCTL_HOST_REAL(START_LAG);
POSCTL_HOST_REAL(STALL_TIME);
POSCTL_HOST_REAL(SLOWEST_SPEED);
POSCTL_HOST_REAL(START_KP);
POSCTL_HOST_REAL(START_KI);
POSCTL_HOST_REAL(WRAP_TIME);
POSCTL_HOST_REAL(SPEED_TICKS);
POSCTL_HOST_REAL(TRUSTED_SPEED);
POSCTL_HOST_REAL(LOW_SPEED);
POSCTL_HOST_REAL(HIGH_SPEED);
POSCTL_HOST_REAL(MAX_ACCELERATION);
POSCTL_HOST_REAL(MAX_START_TIME);
POSCTL_HOST_REAL(MAX_EDGE_OFFSET);
POSCTL_HOST_INTEGER(MISSING_EDGES);
POSCTL_HOST_INTEGER(GAP_SPACING);
POSCTL_HOST_INTEGER(TERMS_PER_STEP);
POSCTL_HOST_INTEGER(MEASURED_WIDTHS);
POSCTL_HOST_INTEGER(MEASURED_CELLS);
POSCTL_HOST_BITS(TIMER_MASK);
POSCTL_HOST_FEATURE(USES_BACK_OFF);
POSCTL_HOST_FEATURE(USES_PRELOAD);
POSCTL_HOST_TABLE(separation);
POSCTL_HOST_TABLE(measured_widths);
POSCTL_HOST_TABLE(measured_ripple);
POSCTL_HOST_BITS(ID);
POSCTL_HOST_BITS(EARLIER_ID);

struct posctl_state;
using posctl_calibration = typename SampledParts<Real>::posctl_calibration;
struct posctl_saved {
  uint32_t id, checksum;
  int32_t mark;
  uint32_t reserved;
  Real *memory, *widths;
};

/// For the constructor, before the method's own parts.
void add_sampled_parts() {
  if (data_.has("HAS_CALIBRATION")) {
    POSCTL_HOST_PART(posctl_calibration, calibration, "");
    POSCTL_HOST_ARRAY(scratch, POSCTL_MEMORY, "for a calibration");
    POSCTL_HOST_ARRAY(widths, 2L * POSCTL_MEMORY, "those in use, and those being found");
  } else if (data_.has("HAS_WIDTHS")) {
    POSCTL_HOST_ARRAY(widths, POSCTL_MEMORY, "");
  }
  if (data_.has("HAS_WIDTHS")) POSCTL_HOST_PART(int32_t, first_width, "of those in use");
  if (!data_.has("HAS_CAPTURE")) return;
  POSCTL_HOST_PART(uint32_t, capture, "the timer at the last edge");
  POSCTL_HOST_PART(uint32_t, interval, "its ticks since the edge before");
  POSCTL_HOST_PART(uint32_t, history, "what is known of the edges before");
}

double step(double reference, double speed) override {
  return posctl_step(&state_, to_real(reference), to_real(speed));
}

double timer(double reference, double seconds) override {
  return posctl_timer(&state_, to_real(reference), to_real(seconds));
}

double capture(std::uint32_t ticks) override {
  return POSCTL_TIMER_MASK != 0 ? posctl_capture(&state_, ticks) : Runtime::capture(ticks);
}

void skip(std::uint32_t edges) override { posctl_skip(&state_, edges); }

bool calibrates() const override { return POSCTL_HIGH_SPEED > 0; }
void calibrate() override { calibrates() ? posctl_calibrate(&state_) : Runtime::calibrate(); }
double calibration_speed() override { return posctl_calibration_speed(&state_); }

/// With a mean of zero, for a shift of all the edges cannot be measured.
double edge_offset(int edge) override {
  if (!posctl_in(&state_, POSCTL_MODE_CALIBRATED)) return 0;
  const Real* first = state_.widths + state_.first_width;
  return offsets_of_widths({first, first + POSCTL_MEMORY}, POSCTL_SAMPLE_ANGLE).at(edge);
}

/// The memory, the widths, and then the rest of a posctl_saved.
Vector save() override {
  std::vector<Real> cells(2L * POSCTL_MEMORY);
  posctl_saved saved{0, 0, 0, 0, cells.data(), cells.data() + POSCTL_MEMORY};
  posctl_save(&state_, &saved);
  Vector all(cells.begin(), cells.end());
  all.insert(all.end(), {1.0 * saved.checksum, 1.0 * saved.mark, 1.0 * saved.reserved});
  return all;
}

void restore(const Vector& all) override {
  const auto rest = all.begin() + 2L * POSCTL_MEMORY;
  std::vector<Real> cells(all.begin(), rest);
  const posctl_saved saved{POSCTL_ID,
                           static_cast<uint32_t>(rest[0]),
                           static_cast<int32_t>(rest[1]),
                           static_cast<uint32_t>(rest[2]),
                           cells.data(),
                           cells.data() + POSCTL_MEMORY};
  if (posctl_restore(&state_, &saved) == 0) throw std::logic_error("a saved state was refused");
}

// NOLINTBEGIN(bugprone-suspicious-include)
// clang-format off
#include "runtime/common.c"
#include "runtime/sampled.c"
#include "runtime/guard.c"
#include "runtime/fault.c"
#include "runtime/review.c"
#include "runtime/widths.c"
#include "runtime/calibration.c"
#include "runtime/sample.c"
#include "runtime/gap.c"
#include "runtime/edges.c"
#include "runtime/capture.c"
#include "runtime/start.c"
#include "runtime/snapshot.c"
// clang-format on
// NOLINTEND(bugprone-suspicious-include)
