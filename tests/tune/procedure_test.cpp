// Whole tunings through the simulated line, judged by the true motor.
#include <doctest/doctest.h>

#include <filesystem>
#include <random>

#include "text/file.hpp"
#include "tune/kept_log.hpp"
#include "tune/motors.hpp"
#include "tune/probe.hpp"

namespace posctl::test {
namespace {

void check_within_limits(tune::SimulatedLine& line, const TestMotor& motor) {
  line.run(1);
  CHECK_FALSE(anticog_is_tuning(&line.firmware()));
  const auto [input, speed, travel] = shares_of_limits(line, motor);
  CHECK(input <= 1);
  CHECK(speed <= 1);
  CHECK(travel <= 1);
}

std::string failure_of(const TestMotor& motor, const tune::Options& options = {}) {
  tune::SimulatedLine line(motor.spec, motor.bench);
  std::string failure = tuned(line, motor, options).failure;
  check_within_limits(line, motor);
  CHECK(line.flash().empty());
  return failure;
}

tune::Options with_true_ripple(const TestMotor& motor, double factor = 1) {
  tune::Options options;
  tune::RippleModel& model = options.given.emplace(tune::ripple_model(motor.spec));
  for (Harmonic& term : model.ripple) term.amplitude *= factor;
  return options;
}

TEST_CASE("random motors of every kind end better, within their limits") {
  for (int index = 0; index < 16; ++index) {
    CAPTURE(index);
    const TestMotor motor = random_motor(index);
    tune::SimulatedLine line(motor.spec, motor.bench);
    CHECK(tuned(line, motor).failure == "");
    check_within_limits(line, motor);
    CHECK(line.reset());
    CHECK(torque_removed(line, motor.spec) > 6);
  }
}

TEST_CASE("a first loop that runs away is cut short of the speed limit") {
  for (const int index : {311, 450, 490}) {  // The probe misjudges their sign or their inertia.
    CAPTURE(index);
    const TestMotor motor = random_motor(index);
    tune::SimulatedLine line(motor.spec, motor.bench);
    CHECK(tuned(line, motor).failure == "too_fast");
    check_within_limits(line, motor);
  }
}

TEST_CASE("a motor that counts down, on a line with flipped bits and prints, is measured truly") {
  TestMotor motor = gimbal_motor();
  motor.bench = {115200, 5e-4, 0.3, true};
  tune::SimulatedLine line(motor.spec, motor.bench);
  const Outcome outcome = tuned(line, motor);
  REQUIRE(outcome.failure == "");
  CHECK(outcome.tuning.direction == -1);
  CHECK(outcome.tuning.seconds < 60);
  CHECK(outcome.tuning.logs.at(0).gaps.size() > 50);
  const Identification drive = outcome.tuning.drive.value_or(Identification{});
  CHECK(drive.acceleration.value == doctest::Approx(200).epsilon(0.02));
  CHECK(drive.delay.value + drive.lag.value_or(Measured{}).value ==
        doctest::Approx(7e-4).epsilon(0.1).scale(0));
  CHECK(torque_removed(line, motor.spec) > 24);
}

TEST_CASE("a second tuning under load adds the ripple per input") {
  TestMotor motor = gimbal_motor();
  motor.spec.disturbance.per_input = {{42, 0.06, 4}};
  motor.limits.max_input = 0.8;
  tune::SimulatedLine free(motor.spec);
  const Outcome first = tuned(free, motor);
  REQUIRE(first.failure == "");

  motor.spec.load = 4;
  tune::SimulatedLine loaded(motor.spec);
  loaded.flash() = free.flash();
  REQUIRE(loaded.reset());
  tune::Options options;
  options.logs_of = [&](const std::string&) { return first.tuning.logs; };
  const Outcome second = tuned(loaded, motor, options);
  REQUIRE(second.failure == "");
  CHECK(second.tuning.logs.size() == 2);
  for (const double demand : {0, 4, -4}) CHECK(torque_removed(loaded, motor.spec, demand) > 20);
}

TEST_CASE("a kept log reads back with its gaps, and only for the map that was made from it") {
  const tune::BoardInfo board{4096, 12};
  Log log = tune::empty_log(board, {});
  for (int k = 0; k < 3000; ++k) {
    if (k >= 1000 && k < 1006) continue;  // one lost report
    log.time.push_back(100 + k * 1e-3);
    log.angle.push_back(std::floor(5000 * std::sin(k * 2e-3) - 3) * board.count_angle());
    log.input.push_back(k % 7 - 3.5);
  }
  const std::string path = (std::filesystem::temp_directory_path() /
                            fmt::format("posctl-{}.csv", std::random_device()()))
                               .string();
  write_file(path, tune::kept_log_text(log, "1A2B"));
  CHECK_FALSE(tune::read_kept_log(path, "1A2C", board));
  const Log again = tune::read_kept_log(path, "1A2B", board).value_or(Log{});
  std::filesystem::remove(path);
  CHECK(again.input == log.input);
  CHECK(again.gaps == std::vector<std::size_t>{1000});
  CHECK(again.angle.at(2000) == doctest::Approx(log.angle[2000]));
}

TEST_CASE("the proof measures the true ripple of the speed") {
  // 0.01 sin(3 t) rad about 5 rad/s is a speed ripple of 0.03 / sqrt(2), and so on.
  const auto pass = [](double amplitude) {
    Random random(1);
    tune::Pass rows;
    for (double t = 0; t < 3; t += random.uniform(0.8e-3, 1.2e-3)) {
      const double angle = 5 * t + amplitude * std::sin(60 * t);
      rows.push_back({t, angle + 0.02 * std::sin(angle) + 1e-3 * random.normal()});
    }
    return rows;
  };
  tune::RippleModel model;
  model.ripple = {{12, 1, 0}, {84, 1, 0}};
  model.error = {{1, 0.02, 0}};
  const tune::Proof proof = tune::compare({5, {pass(0.01)}, {pass(0.002)}, {}}, model, 1e-3, 1e-5);
  CHECK(proof.off == doctest::Approx(0.6 / std::sqrt(2)).epsilon(0.03).scale(0));
  CHECK(proof.decibels() == doctest::Approx(14).epsilon(0.03));
}

TEST_CASE("the tone of a steady shaft's rounding is not taken for ripple") {
  constexpr double kCount = kTwoPi / 4000;
  // At 1200 counts a second and 1000 rows, the rounding repeats at 200 Hz.
  const auto pass = [&](double amplitude) {
    tune::Pass rows;
    for (int k = 0; k < 2000; ++k)
      rows.push_back(
          {k * 1e-3, kCount * std::floor(1.2 * k + 0.1 + amplitude * std::sin(0.06 * k))});
    return rows;
  };
  const double speed = 1200 * kCount;
  tune::RippleModel model;
  model.ripple = {{60 / speed, 1, 0}, {kTwoPi * 200 / speed, 1, 0}};
  const tune::Runs runs{speed, {pass(5)}, {pass(0)}, {}};
  CHECK(tune::compare(runs, model, kCount / std::sqrt(12), kCount).decibels() > 30);
}

TEST_CASE("a hanging load is not dropped while the shaft still rocks") {
  TestMotor motor = gimbal_motor();
  motor.spec.plant.form = rigid_shaft(200, 4, 5e-4);
  motor.spec.friction = 0.005;
  motor.spec.load = 2;
  tune::SimulatedLine line(motor.spec);
  tune::Board board(line, 115200, nullptr);
  CHECK(tune::watch(board, motor.limits).bias == doctest::Approx(2).epsilon(0.01));
}

TEST_CASE("a map that is not proved leaves the earlier one in service and in flash") {
  const TestMotor motor = gimbal_motor();
  tune::SimulatedLine line(motor.spec);
  REQUIRE(tuned(line, motor, with_true_ripple(motor)).failure == "");
  const tune::Bytes saved = line.flash();
  const double decibels = torque_removed(line, motor.spec);

  CHECK(tuned(line, motor, with_true_ripple(motor, -1)).failure == "not_better");
  CHECK(tuned(line, motor, with_true_ripple(motor, 0.6)).failure == "earlier_better");
  bool interrupted = false;
  tune::Options options = with_true_ripple(motor);
  options.limits = motor.limits;
  options.announce = [&](const std::string& stage) { interrupted = stage.ends_with("new map"); };
  tune::Board board(line, 115200, [&] { return interrupted; });
  tune::Tuning tuning;
  CHECK_THROWS_WITH(tune::tune(board, options, tuning), "interrupted");

  CHECK(line.flash() == saved);
  CHECK(torque_removed(line, motor.spec) == doctest::Approx(decibels).epsilon(1e-3));
}

TEST_CASE("a host that is late starts the stage again") {
  struct Late : tune::SimulatedLine {
    using SimulatedLine::SimulatedLine;
    std::string read(double patience) override {
      if (now() > next) {
        run(1.5);
        next = now() + 11;
      }
      return SimulatedLine::read(patience);
    }
    double next = 0.3;
  };
  const TestMotor motor = gimbal_motor();
  Late line(motor.spec);
  CHECK(tuned(line, motor, with_true_ripple(motor)).failure == "");
}

TEST_CASE("each fault of the motor or the board has its own cause") {
  TestMotor motor = gimbal_motor();
  SUBCASE("jammed") {
    motor.spec.friction = 20;
    CHECK(failure_of(motor) == "jammed");
    std::get<Encoder>(motor.spec.sensor.kind).noise = 0;
    CHECK(failure_of(motor) == "dead_sensor");
  }
  SUBCASE("end stops that were not declared") {
    motor.spec.travel = {-1, 1};
    tune::SimulatedLine line(motor.spec);
    const Outcome outcome = tuned(line, motor);
    CHECK(outcome.failure == "stalled");
    CHECK(outcome.tuning.seconds < 8);
  }
  SUBCASE("at an end stop") {
    motor.limits.travel = {-0.01, 1};
    CHECK(failure_of(motor) == "no_room");
  }
  SUBCASE("a load that takes all the input") {
    motor.spec.load = 7;
    CHECK(failure_of(motor) == "no_headroom");
  }
  SUBCASE("a speed limit below what the cogging alone gives") {
    motor.limits.max_speed = 1.2;
    tune::SimulatedLine line(motor.spec);
    CHECK(tuned(line, motor).failure == "too_fast");
  }
  SUBCASE("no ripple") {
    motor.spec.disturbance.harmonics.clear();
    motor.spec.sensor.error.harmonics.clear();
    CHECK(failure_of(motor) == "no_ripple");
  }
  SUBCASE("a slow line") {
    motor.bench.baud = 9600;
    CHECK(failure_of(motor) == "slow_line");
  }
  SUBCASE("a slow loop") {
    motor.spec.speed_loop = {150, 0, 0, 0, 0, 0};
    CHECK(failure_of(motor) == "slow_loop");
  }
  SUBCASE("a firmware that does not save") {
    motor.bench.saves = false;
    CHECK(failure_of(motor, with_true_ripple(motor)) == "not_saved");
  }
}

TEST_CASE("each fault of the line has its own cause") {
  TestMotor motor = gimbal_motor();
  struct Deaf : tune::SimulatedLine {
    using SimulatedLine::SimulatedLine;
    void write(std::string_view bytes) override {
      if (now() > until) SimulatedLine::write(bytes);
    }
    double until = kInfinity;
  };
  Deaf line(motor.spec);
  CHECK(tuned(line, motor).failure == "silent_board");
  line.set_baud(115200);
  line.until = line.now() + 7;  // It resets when the port opens.
  CHECK(tune::Board(line, 115200, nullptr).info().counts_per_rev == 4096);

  Deaf printing(motor.spec, {115200, 0, 0.5});
  CHECK(tuned(printing, motor).failure == "no_anticog");
  tune::SimulatedLine slower(motor.spec, {57600});
  slower.set_baud(115200);
  CHECK_THROWS_WITH(tune::Board(slower, 115200, nullptr),
                    "the board answers at 57600 baud, not at 115200");
}

}  // namespace
}  // namespace posctl::test
