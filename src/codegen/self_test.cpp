#include "codegen/self_test.hpp"

namespace posctl {
namespace {

struct Stimulus {
  using posctl_real = double;
  double POSCTL_TEST_UNIT;
  uint32_t POSCTL_TEST_COUNTS;
#define POSCTL_LOCAL
#include "runtime/stimulus.h"
#undef POSCTL_LOCAL
};

Vector outputs(const Controller& controller, Precision precision, Stimulus stimulus, int steps) {
  const Spec& spec = controller.spec;
  const std::unique_ptr<Runtime> runtime = make_runtime(controller, precision);
  runtime->init(stimulus.posctl_stimulate(0, steps).reference);
  Vector result;
  for (int k = 0; k < steps; ++k) {
    const auto in = stimulus.posctl_stimulate(k, steps);
    result.push_back(spec.method.match(
        [&](ByAngle) { return runtime->step(in.reference, in.speed); },
        [&](AddOn) {
          return runtime->update(in.count, in.reference, in.speed, 1 / spec.loop().rate, 0);
        }));
  }
  return result;
}

}  // namespace

RuntimeData self_test_data(const Controller& controller, Precision precision) {
  using enum RuntimeData::Type;
  const Spec& spec = controller.spec;
  // Seven bits, so that every input is exact in a float.
  const int exponent = std::ilogb(spec.speed) - 6;
  const double unit = std::ldexp(std::round(std::ldexp(spec.speed, -exponent)), exponent - 16);
  const double counts = spec.has_encoder() ? spec.speed / spec.count_speed() : 0;
  const Stimulus stimulus{unit, static_cast<uint32_t>(std::min(std::ceil(counts), 1e5))};

  // There is no plant here, so a controller that is unstable on its own gets a shorter test.
  int steps = spec.method.by_angle() ? 12 * spec.samples_per_period : 4000;
  Vector expected;
  Vector other;
  for (;; steps = steps * 2 / 3) {
    expected = outputs(controller, precision, stimulus, steps);
    other =
        outputs(controller, precision == Precision::single ? Precision::full : Precision::single,
                stimulus, steps);
    double size = 0;
    double rounding = 0;
    for (int k = 0; k < steps; ++k) {
      size = std::max(size, std::abs(expected[k]));
      rounding = std::max(rounding, std::abs(expected[k] - other[k]));
    }
    if (steps <= 12 || (size < 1e9 * (1 + std::abs(expected[0])) && rounding < 1e-3 * size)) break;
  }

  // Odd, so that it visits every sample angle.
  const int stride = steps / 256 | 1;
  // The tolerance is a share of the largest output so far, or the end of a growing run would excuse
  // any error at its start.
  double first_size = 0;
  for (int k = 0; k < steps / 6; ++k) first_size = std::max(first_size, std::abs(expected[k]));
  double size = first_size;
  double rounding = 0;
  Vector kept;
  for (int k = 0; k < steps; k += stride) {
    kept.push_back(expected[k]);
    size = std::max(size, std::abs(expected[k]));
    if (size > 0) rounding = std::max(rounding, std::abs(expected[k] - other[k]) / size);
  }

  RuntimeData data;
  data.features = {{"HAS_STEP", spec.method.by_angle()}};
  data.define("TEST_STEPS", integer, steps, "");
  data.define("TEST_STRIDE", integer, stride, "steps between the outputs that are compared");
  data.define("TEST_UNIT", real, unit, "rad/s");
  data.define("TEST_COUNTS", bits, stimulus.POSCTL_TEST_COUNTS, "per step");
  data.define("TEST_SIZE", real, first_size, "the largest of the first outputs");
  data.define("TEST_TOLERANCE", real,
              (8 * rounding + 2e-6) * (precision == Precision::single ? 1 : 1e-6),
              "a share of the largest output so far");
  data.tables.push_back({"expected", real, kept, 0, "The outputs that posctl computed."});
  return data;
}

}  // namespace posctl
