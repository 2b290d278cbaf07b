#include "measure/identify/reference.hpp"

#include "core/error.hpp"
#include "measure/identified.hpp"

using namespace posctl;
using namespace posctl::test;

namespace {

const std::vector<Harmonic> kMagnetError{{1, 0.012, 1}, {2, 0.007, -2}, {16, 0.001, 0.5}};

/// A sensor of 4096 counts at `true_angle` of the row, beside `reference` of the angle and the row.
template <class Path, class Reference>
Log referenced_log(int rows, const std::vector<Harmonic>& error, Path true_angle,
                   Reference reference) {
  Random random(7);
  Log log;
  log.step = 0.01;
  log.counts_per_rev = 4096;
  for (int k = 0; k < rows; ++k) {
    const double angle = true_angle(k);
    const double counts = (angle + waveform(error, kTwoPi, angle)) * 4096 / kTwoPi;
    log.time.push_back(k * log.step);
    log.angle.push_back(std::floor(counts + 0.3 * random.normal()) * kTwoPi / 4096);
    log.reference.push_back(reference(angle, k));
  }
  return log;
}

SensorFit against_reference(const Log& log) { return fit_to_reference({&log, 1}); }

Log spin_log(double acceleration, double speed) {
  LoggedDrive drive;
  drive.acceleration = acceleration;
  drive.damping = acceleration / speed;  // so that an input of 1 holds it
  drive.crossover = 0;
  drive.excitation = 0;
  drive.speeds = {speed};
  drive.seconds = 4;
  drive.ripple = {{1, 0.03, 0}, {12, 0.1, 1}};
  drive.sensor_error = {{1, 0.012, 1}, {2, 0.007, -2}};
  return drive.log();
}

}  // namespace

TEST_CASE("one uneven turn against a reference that runs backwards from its own zero") {
  Log log = referenced_log(
      6000, kMagnetError, [](int k) { return 40 + kPi * (1 - std::cos(kPi * k / 6000)); },
      [](double angle, int) { return 1.234 - angle; });
  log.reference[1000] += 0.3;
  const SensorFit fit = against_reference(log);
  check_terms(fit.error, kMagnetError, 0.04);
  CHECK(!fit.travel);
  CHECK(codes(fit.warnings) == "");
}

TEST_CASE("a noisy reading that dwells at the ends gives no high orders") {
  const auto path = [](int k) {
    return kTwoPi * std::clamp(1.3 - std::abs(k - 1200) / 800.0, 0.0, 1.0);
  };
  const std::vector<Harmonic> error{{1, 0.012, 1}, {2, 0.007, -2}};
  const Log log = referenced_log(2400, error, path, [](double angle, int) { return angle; });
  check_terms(against_reference(log).error, error, 0.02);
}

TEST_CASE("a stepper's commanded angle, with backlash between the two directions") {
  const std::vector<Harmonic> error{{50, 0.001, 1}, {200, 0.0015, 2}};
  const auto path = [](int k) { return kTwoPi * (1 - std::abs(k - 8000) / 8000.0); };
  const SensorFit fit = against_reference(referenced_log(
      16000, error, path, [](double angle, int k) { return angle + (k < 8000 ? 0.004 : -0.004); }));
  // The sensor's rounding is a tenth of a cycle of the highest order, and blurs it.
  check_terms(fit.error, error, 0.05);
  CHECK(fit.after < 0.5 * fit.before);
}

TEST_CASE("a worm with a gear's order, against a star that drifts") {
  const std::vector<Harmonic> error{{1, 0.01, 1}, {3.92, 0.004, 2}};
  const SensorFit fit = against_reference(referenced_log(
      4000, error, [](int k) { return k * 0.012; },
      [](double angle, int k) { return angle + 6e-5 * k; }));
  check_terms(fit.error, error, 0.03);
  CHECK(codes(fit.warnings) == "scale");
}

TEST_CASE("less than a turn gives the error within the travel") {
  const SensorFit fit = against_reference(referenced_log(
      4000, kMagnetError, [](int k) { return 1 + std::sin(k / 300.0); },
      [](double angle, int) { return angle; }));
  CHECK(fit.travel.value_or(Range{}).max == doctest::Approx(2).epsilon(0.01));
  const double noise = std::sqrt(0.3 * 0.3 + 1.0 / 12) * kTwoPi / 4096;
  CHECK(fit.before > 5 * noise);
  CHECK(fit.after < 1.1 * noise);
}

TEST_CASE("a reference of another shaft is refused") {
  const Log log = referenced_log(
      1000, {}, [](int k) { return k * 0.01; }, [](double angle, int) { return angle / 3; });
  CHECK_THROWS_WITH_AS(against_reference(log),
                       "the reference moves 0.333 times as far as the angle", Error);
}

TEST_CASE("a spin gives the sensor's error only where inertia holds the speed") {
  const Log heavy = spin_log(200, 250);
  REQUIRE(is_spin({&heavy, 1}));
  const SensorFit sound = fit_to_spin({&heavy, 1});
  check_terms(sound.error, {{1, 0.012, 1}, {2, 0.007, -2}}, 0.02);
  CHECK(codes(sound.warnings) == "");

  const Log light = spin_log(200, 20);
  const SensorFit unsound = fit_to_spin({&light, 1});
  CHECK(codes(unsound.warnings) == "light_rotor");
  CHECK(unsound.useless);
}
