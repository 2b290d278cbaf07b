// The C of src/anticog, through its own calls and its line.
#include <doctest/doctest.h>

#include "tune/motors.hpp"
#include "tune/probe.hpp"

namespace posctl::test {
namespace {

/// A simulated board with the host's end of its line, and the map of its true motor.
struct Connected {
  explicit Connected(TestMotor given = gimbal_motor())
      : motor(std::move(given)),
        line(motor.spec, motor.bench),
        board(line, motor.bench.baud, nullptr),
        setup(tune::watch(board, motor.limits)) {
    board.stop();
  }

  tune::Bytes true_map(int room = ANTICOG_MAP_BYTES) const {
    tune::BoardInfo info = board.info();
    info.map_room = room;
    return tune::make_map(tune::ripple_model(motor.spec), info, 1, setup, 100);
  }

  tune::Plan turning(double speed) const {
    tune::Plan plan = tune::holding(setup);
    plan.speed = speed;
    plan.acceleration = 100;
    plan.kp = 0.3;
    plan.ki = 10;
    return plan;
  }

  std::string failure_of(const tune::Plan& plan, double seconds) {
    try {
      board.start(plan);
      board.wait(seconds);
    } catch (const Error& error) {
      return error.code;
    }
    return "";
  }

  TestMotor motor;
  tune::SimulatedLine line;
  tune::Board board;
  tune::Setup setup;
};

/// The torque that the map leaves of one order, as a share of it, at a steady speed. The outputs go
/// through the motor's dead time and lag by their exact Fourier integral.
double left_of_order(Connected& c, const Harmonic& term, double speed, double lag) {
  constexpr int kTicks = 20000;
  const double tick = 1 / c.motor.spec.loop().rate;
  const Complex s(0, term.order * speed);
  anticog board = c.line.firmware();
  Complex sum = 0;
  for (int k = -400; k < kTicks; ++k) {
    const auto micros = static_cast<std::uint32_t>(std::llround(1e6 * k * tick));
    const double output = anticog_step(&board, c.line.count_at(speed * k * tick), micros, 0);
    if (k >= 0) sum += output * std::exp(-s * (k * tick)) * (1.0 - std::exp(-s * tick)) / s;
  }
  const Complex torque = sum * (12 / tune::kFullOutput) * 2.0 / (kTicks * tick) *
                         std::exp(-s * c.motor.spec.plant.delay) / (1.0 + s * lag);
  return std::abs(torque + std::polar(term.amplitude, term.phase - kPi / 2)) / term.amplitude;
}

TEST_CASE("the CRC is CRC-16/CCITT-FALSE") {
  CHECK(tune::crc_of({'1', '2', '3', '4', '5', '6', '7', '8', '9'}) == 0x29B1);
}

TEST_CASE("a map cancels the ripple, its part per input and the sensor's error") {
  TestMotor motor = gimbal_motor();
  std::get<Encoder>(motor.spec.sensor.kind).counts_per_rev = 100'000;
  motor.spec.disturbance.per_input = {{14, 0.05, 1}};
  Connected c(motor);
  c.board.write_map(c.true_map(), ANTICOG_SERVE);
  for (const double demand : {0, 6, -6}) CHECK(torque_removed(c.line, motor.spec, demand) > 35);
  for (int i = 0; i < 60; ++i) {
    const double counts =
        anticog_angle_error(&c.line.firmware(), c.line.count_at(i / 10.0)) / 256.0;
    const double error = waveform(motor.spec.sensor.error.harmonics, kTwoPi, i / 10.0);
    CHECK(std::abs(counts * kTwoPi / 100'000 - error) < 1e-4);
  }
}

TEST_CASE("a map fits a small board") {
  Connected c;
  for (const auto& [room, decibels] : {std::pair{340, 16}, {1000, 26}}) {
    const tune::Bytes map = c.true_map(room);
    CHECK(count(map) <= room);
    c.board.write_map(map, ANTICOG_SERVE);
    CHECK(torque_removed(c.line, c.motor.spec) > decibels);
  }
}

TEST_CASE("a map makes up for the dead time and the lag, and fades out before it aliases") {
  TestMotor motor = gimbal_motor();
  motor.spec.speed_loop = {4000, 0, 0, 0, 0, 0};
  Connected c(motor);
  const tune::Bytes map = c.true_map();
  c.board.write_map(map, ANTICOG_SERVE);
  const Harmonic finest = motor.spec.disturbance.harmonics.back();
  // At 30 rad/s this order is 94 degrees late, and has 0.62 of its size.
  for (const double speed : {30, -30}) CHECK(left_of_order(c, finest, speed, 5e-4) < 0.12);
  const double fade_end = tune::map_contents(map, c.board.info()).fade.max;
  CHECK(fade_end > 100);
  CHECK(fade_end < kTwoPi * 4000 / 84);
  CHECK(left_of_order(c, finest, 1.05 * fade_end, 5e-4) == doctest::Approx(1));
}

TEST_CASE("a map plays only when it is whole, in service and homed") {
  Connected c;
  anticog* firmware = &c.line.firmware();
  const tune::Bytes map = c.true_map();
  c.board.write_map(map, ANTICOG_TRY);
  CHECK(torque_removed(c.line, c.motor.spec) == 0);
  tune::Bytes other = map;
  other.back() ^= 1;
  CHECK_THROWS_AS(c.board.commit(other, ANTICOG_SERVE), Error);
  other.pop_back();
  CHECK_THROWS_AS(c.board.write_map(other, ANTICOG_SERVE), Error);
  CHECK_FALSE(anticog_has_map(firmware));

  c.board.write_map(map, ANTICOG_SERVE);
  anticog_set_homed(firmware, false);
  CHECK(torque_removed(c.line, c.motor.spec) == 0);
  CHECK(anticog_angle_error(firmware, 100) == 0);
  const double before = c.line.extremes().input;
  CHECK(c.failure_of(c.turning(20), 1) == "not_homed");
  CHECK(c.line.extremes().input == before);
  anticog_set_homed(firmware, true);
  CHECK(torque_removed(c.line, c.motor.spec) > 25);
}

TEST_CASE("saved bytes that are damaged, short or foreign are refused") {
  Connected c;
  c.board.write_map(c.true_map(200), ANTICOG_SERVE_AND_SAVE);
  tune::Bytes saved = c.line.flash();
  const auto restores = [&](std::size_t size, std::uint32_t counts = 4096,
                            std::uint32_t volts = 12) {
    anticog board;
    anticog_init(&board, counts, 1000 * volts);
    return anticog_restore(&board, saved.data(), size) || anticog_has_map(&board);
  };
  CHECK(restores(saved.size()));
  CHECK_FALSE(restores(saved.size() - 1));
  CHECK_FALSE(restores(saved.size(), 4000));
  CHECK_FALSE(restores(saved.size(), 4096, 24));
  for (std::size_t i = 0; i < saved.size(); ++i) {
    saved[i] ^= 1 << i % 8;
    CHECK_FALSE(restores(saved.size()));
    saved[i] ^= 1 << i % 8;
  }
  CHECK(anticog_save(&c.line.firmware(), saved.data(), saved.size() - 1) == 0);
}

TEST_CASE("the board gives the output back within 1 s of the host's last word, and stays locked") {
  Connected c;
  c.board.start(c.turning(20));
  c.board.wait(1);
  CHECK(c.line.speed() == doctest::Approx(20).epsilon(0.1));
  c.line.run(1);
  CHECK(c.line.output() == 0);
  CHECK(std::abs(c.line.speed()) < 1);
  CHECK(c.failure_of(c.turning(20), 1) == "host_late");
  CHECK_FALSE(anticog_is_tuning(&c.line.firmware()));
}

TEST_CASE("the board enforces each limit by itself") {
  Connected c;
  tune::Plan plan = c.turning(100);
  SUBCASE("input") {
    plan.max_input = 2;
    CHECK(c.failure_of(plan, 1).empty());
    CHECK(c.line.extremes().input == doctest::Approx(2).epsilon(1e-3));
  }
  SUBCASE("speed") {
    CHECK(c.failure_of(plan, 1) == "too_fast");
    CHECK(c.line.extremes().speed < 1.05 * plan.max_speed);
  }
  SUBCASE("travel") {
    plan.speed = -3;
    plan.travel = {0, 1, 2};
    CHECK(c.failure_of(plan, 1) == "too_far");
    c.line.run(1);
    CHECK(c.line.extremes().travel < 1.1);
  }
}

TEST_CASE("a board that was reset does not take up the plan again") {
  Connected c;
  c.board.start(c.turning(5));
  c.line.reset();
  CHECK(c.failure_of(c.turning(5), 1) == "board_reset");
  CHECK(c.line.output() == 0);
}

}  // namespace
}  // namespace posctl::test
