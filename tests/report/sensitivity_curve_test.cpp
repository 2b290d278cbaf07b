#include "report/sensitivity_curve.hpp"

#include <doctest/doctest.h>

#include <algorithm>

#include "support/fixtures.hpp"

using namespace posctl;
using namespace posctl::report;

namespace {

/// Against |S| at 24 points for each order: every column reaches what they reach, to within a
/// column either way, and the top is the peak.
void check_curve(const std::string& name, double speed_factor) {
  CAPTURE(name);
  const Controller& controller = test::designed(name);
  const Drive drive(controller.spec);
  const Loop loop = close_loop(drive, *controller.law, speed_factor * drive.spec().speed);
  const Peak highest = peak_sensitivity(loop);
  const Axis orders{"", {0.1, loop.steps_per_period / 2}, true};
  const std::vector<Dot> dots = sensitivity_curve(loop, highest, orders);
  CHECK(count(dots) <= 4 * Thinner::kColumns);
  CHECK(std::abs(std::ranges::max(dots, {}, &Dot::y).y - 20 * std::log10(highest.value)) < 0.01);

  const auto column = [&](double order) {
    return static_cast<int>(orders.share(order) * Thinner::kColumns) + 1;
  };
  std::vector<Range> drawn(Thinner::kColumns + 3, kNoValues);
  for (const auto& [order, gain] : dots) {
    for (const int side : {-1, 0, 1}) widen(drawn[column(order) + side], gain);
  }
  double missed = 0;
  for (int i = 3; i < 24 * orders.range.max; ++i) {
    const LoopSample sample(loop, kTwoPi * i / 24 / loop.steps_per_period, kLeastDecay);
    const double gain = std::max(-40.0, 20 * std::log10(std::abs(sample.sensitivity())));
    const Range& there = drawn[column(i / 24.0)];
    missed = std::max({missed, gain - std::max(there.max, -40.0), there.min - gain});
  }
  CHECK(missed < 0.05);
}

}  // namespace

TEST_CASE("the drawn sensitivity has every peak and notch") {
  check_curve("hinf_large", 1);
  check_curve("hinf_large", 0.71);  // near the edge of stability, where the peaks are narrow
  check_curve("paper", 0.49);
  check_curve("scheduled_paper", 2);
  check_curve("harmonic_d5065", 1);
}
