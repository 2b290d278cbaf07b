#include "core/error.hpp"
#include "measure/identified.hpp"

using namespace posctl;
using doctest::Approx;
using namespace posctl::test;

namespace {

/// An open loop of y'' = f(y, y', u), with the speed y logged.
template <class Law>
Log speed_log(const Vector& inputs, int hold, Law law) {
  Random random(3);
  Log log;
  log.step = 1e-3;
  double speed = 0;
  double slope = 0;
  for (int k = 0; k < hold * count(inputs); ++k) {
    log.time.push_back(k * log.step);
    log.speed.push_back(speed + 0.02 * random.normal());
    log.input.push_back(inputs[k / hold]);
    for (int i = 0; i < 50; ++i) {
      slope += law(speed, slope, log.input.back()) * log.step / 50;
      speed += slope * log.step / 50;
    }
  }
  return log;
}

/// Of 100 ms and 20 ms, with a gain of 10.
double two_lags(double speed, double slope, double u) {
  return 500 * (10 * u - speed) - 60 * slope;
}

void keep_every(int rows, Log& log) {
  for (Vector* column : {&log.time, &log.angle, &log.input}) {
    for (int k = 0; k < count(*column) / rows; ++k) (*column)[k] = (*column)[rows * k];
    column->resize(column->size() / rows);
  }
  log.step *= rows;
}

/// How many intervals hold the truth.
struct Tally {
  int held = 0;
  int all = 0;

  void add(const Measured& x, double truth) {
    held += std::abs(x.value - truth) <= x.interval ? 1 : 0;
    ++all;
  }
};

LoggedDrive random_drive(Random& random) {
  LoggedDrive drive;
  drive.acceleration = random.log_uniform(30, 1000);
  drive.damping = random.log_uniform(2, 40);
  drive.delay_substeps = static_cast<int>(random.uniform(3, 30));
  drive.crossover = random.log_uniform(15, 50);
  drive.excitation = random.log_uniform(40, 150) / drive.acceleration;
  drive.friction = drive.excitation * random.uniform(0.2, 1);
  drive.counts = std::exp2(std::floor(random.uniform(12, 16)));
  drive.noise = random.uniform(0, 0.6);
  const double slow = random.log_uniform(6, 12);
  drive.speeds = {slow, 4 * slow, -2 * slow};
  drive.seconds = 1.5;
  return drive;
}

}  // namespace

TEST_CASE(
    "a closed-loop log gives the model, the ripple and the sensor's error, with their signs") {
  LoggedDrive drive;
  drive.lag = 3e-3;
  drive.friction = 0.15;
  drive.load = 0.3;
  drive.ripple = {{1, 0.1, 0.4}, {7, 0.2, 2}, {36, 0.3, -1}};
  drive.sensor_error = {{1, 0.012, 1}, {2, 0.006, -2}};
  const Identification found = identified(drive.log());
  CHECK(found.form == "two lags and a dead time");
  CHECK(found.acceleration.value == Approx(200).epsilon(0.005));
  CHECK(value_of(found.gain) == Approx(20).epsilon(0.002));
  CHECK(std::abs(value_of(found.lag) - 3e-3) < 2e-4);
  CHECK(std::abs(found.delay.value - drive.delay()) < 2e-4);
  CHECK(std::abs(value_of(found.friction) - 0.15) < 0.002);
  CHECK(std::abs(value_of(found.load) - 0.3) < 0.002);
  check_terms(found.ripple, drive.ripple, 0.02);
  check_terms(found.sensor_error, drive.sensor_error, 0.02);
  CHECK(found.replay.fit > 0.97);
  CHECK(found.per_input.empty());
  CHECK(codes(found.warnings) == "");
  CHECK(codes(found.unsettled) == "per_input");
}

TEST_CASE("on random drives the truth lies within the 95 % intervals about that often") {
  Tally tally;
  Tally tight;  // within a third of the interval, which a true 95 % one holds about half the time
  for (std::uint64_t seed = 0; seed < 24; ++seed) {
    CAPTURE(seed);
    Random random(seed, 1);
    LoggedDrive drive = random_drive(random);
    for (const double low : {1, 6}) {
      drive.ripple.push_back({std::floor(random.uniform(low, 2 * low + 3)),
                              drive.excitation * random.uniform(0.2, 0.5), random.uniform(-2, 2)});
    }
    drive.sensor_error = {{1, random.uniform(0.003, 0.01), random.uniform(-2, 2)}};
    const Identification found = identified(drive.log(seed));
    const auto add = [&](const std::optional<Measured>& x, double truth) {
      const Measured one = x.value_or(Measured{});
      tally.add(one, truth);
      tight.add({one.value, one.interval / 3}, truth);
    };
    add(found.acceleration, drive.acceleration);
    add(found.gain, drive.acceleration / drive.damping);
    add(found.delay, drive.delay());
    add(found.friction, drive.friction);
    REQUIRE(found.ripple.size() == 2);
    REQUIRE(found.sensor_error.size() == 1);
    for (int i = 0; i < 2; ++i) {
      CHECK(found.ripple[i].order == drive.ripple[i].order);
      add(found.ripple[i].amplitude, drive.ripple[i].amplitude);
      add(found.ripple[i].phase, drive.ripple[i].phase);
    }
    add(found.sensor_error[0].amplitude, drive.sensor_error[0].amplitude);
    add(found.sensor_error[0].phase, drive.sensor_error[0].phase);
    CHECK(codes(found.warnings) == "");
  }
  MESSAGE(tally.held << " of " << tally.all << " intervals hold; a third of each: " << tight.held);
  CHECK(tally.held >= 0.9 * tally.all);
  CHECK(tight.held <= 0.75 * tight.all);
}

TEST_CASE("a log without ripple yields no orders, and the simplest model") {
  for (std::uint64_t seed = 0; seed < 16; ++seed) {
    CAPTURE(seed);
    Random random(seed, 2);
    const Identification found = identified(random_drive(random).log(seed));
    CHECK(found.highest_order > 100);
    CHECK(found.ripple.empty());
    CHECK(found.sensor_error.empty());
    CHECK(found.form == "one lag and a dead time");
    CHECK(found.per_input.empty());
    CHECK(!found.load);
  }
}

TEST_CASE("a shaft without damping is an integrator") {
  LoggedDrive drive;
  drive.damping = 0;
  const Identification found = identified(drive.log());
  CHECK(found.form == "an integrator and a dead time");
  CHECK(found.model.den == Vector{1, 0});
  CHECK(!found.friction);
  CHECK(found.replay.fit > 0.95);
}

TEST_CASE("a second mass on a spring is a resonance") {
  LoggedDrive drive;
  drive.second_mass = 1.25;
  drive.spring_rate = 200;  // so both ring at 200 sqrt(1 + 1.25) = 300 rad/s
  drive.damping = 2;
  drive.hold_ticks = 7;
  drive.ripple = {{12, 0.2, 1}};
  const Identification found = identified(drive.log());
  const auto mode = found.resonance.value_or(Identification::Resonance{});
  CHECK(kTwoPi * mode.frequency.value == Approx(300).epsilon(0.005));
  CHECK(found.acceleration.value == Approx(200 / 2.25).epsilon(0.02));
  check_terms(found.ripple, drive.ripple, 0.03);
}

TEST_CASE("two lags that ring, from a speed alone") {
  const Log log = speed_log(
      {1, 2, 1, 3, 2, 1, 3, 1}, 300,
      [](double speed, double slope, double u) { return 400 * (10 * u - speed) - 16 * slope; });
  const Identification found = identified(log);
  REQUIRE(found.model.den.size() == 3);
  CHECK(found.model.num.back() == Approx(10).epsilon(0.002));
  CHECK(1 / found.model.den[0] == Approx(400).epsilon(0.01));
  CHECK(found.model.den[1] / found.model.den[0] == Approx(16).epsilon(0.01));
  CHECK(found.highest_order == 0);
  CHECK(codes(found.unsettled) == "ripple");
}

TEST_CASE("one step that is already on in the first row") {
  const Identification found = identified(speed_log({2}, 1000, two_lags));
  CHECK(value_of(found.gain) == Approx(10).epsilon(0.002));
  CHECK(std::abs(value_of(found.time_constant) - 0.1) < 0.002);
  CHECK(std::abs(value_of(found.lag) + found.delay.value - 0.02) < 0.001);
  CHECK(codes(found.unsettled) == "friction ripple");
}

TEST_CASE("a ripple that passes the lag enters at the input, and is no error of the sensor") {
  LoggedDrive drive;
  drive.lag = 4e-3;
  drive.input_ripple = {{7, 0.4, 2}, {14, 0.3, -1}};
  const Identification found = identified(drive.log());
  CHECK(!found.states);
  CHECK(found.sensor_error.empty());
  check_terms(found.ripple, drive.input_ripple, 0.02);
}

TEST_CASE("a stepper's high orders, which a poor sensor spreads into side bands") {
  LoggedDrive drive;
  drive.acceleration = 5000;
  drive.damping = 1;
  drive.crossover = 150;
  drive.excitation = 0.02;
  drive.counts = 32768;
  drive.speeds = {2, 6, -4};
  drive.seconds = 4;
  drive.ripple = {{50, 0.03, 1}, {100, 0.03, 2}, {200, 0.03, -1}};
  drive.sensor_error = {{1, 0.015, 1}, {2, 0.003, -2}};
  const Identification found = identified(drive.log());
  check_terms(found.ripple, drive.ripple, 0.05);
  check_terms(found.sensor_error, drive.sensor_error, 0.02);
}

TEST_CASE("a fine order that only a crawl shows, beside rows that are shaken hard") {
  LoggedDrive drive;
  drive.friction = 0.1;
  drive.ripple = {{12, 0.1, 1}, {264, 0.1, 2}};
  drive.excitation = 0.03;
  drive.speeds = {0.9};
  drive.seconds = 7;
  std::vector<Log> logs{drive.log()};
  drive.excitation = 8;
  drive.hold_ticks = 4;
  drive.speeds = {40, -40};
  drive.seconds = 4;
  logs.push_back(drive.log(2));
  check_terms(identify(logs).ripple, drive.ripple, 0.15);
}

TEST_CASE("an order that is not whole") {
  LoggedDrive drive;
  drive.speeds = {20, 60};
  drive.ripple = {{2.37, 0.2, 1}, {6, 0.2, -1}};
  check_terms(identified(drive.log()).ripple, drive.ripple, 0.03);
}

TEST_CASE("one speed cannot tell the sensor from the ripple, and a second log can") {
  LoggedDrive drive;
  drive.ripple = {{2, 0.1, 0.5}};
  drive.sensor_error = {{2, 0.005, 2}};
  drive.speeds = {10};
  std::vector<Log> logs{drive.log()};
  const Identification alone = identify(logs);
  CHECK(!alone.separates);
  CHECK(alone.sensor_error.empty());
  CHECK(codes(alone.unsettled).ends_with("sensor_error per_input"));

  drive.speeds = {35};
  logs.push_back(drive.log(2));
  const Identification both = identify(logs);
  check_terms(both.ripple, drive.ripple, 0.03);
  check_terms(both.sensor_error, drive.sensor_error, 0.03);
}

TEST_CASE("glitches, a gap and a record longer than the excerpt change nothing") {
  LoggedDrive drive;
  drive.ripple = {{7, 0.2, 2}};
  drive.seconds = 13;
  Log log = drive.log();
  for (const int row : {500, 7000, 20000, 31000}) log.angle[row] += 0.5;
  for (Vector* column : {&log.time, &log.angle, &log.input})
    column->erase(column->begin() + 15000, column->begin() + 15400);
  log.gaps = {15000};
  const Identification found = identified(log);
  CHECK(found.form == "one lag and a dead time");
  CHECK(found.acceleration.value == Approx(200).epsilon(0.002));
  CHECK(found.outliers >= 4);
  check_terms(found.ripple, drive.ripple, 0.01);
}

TEST_CASE("a lost decimal point in the input is dropped, and named") {
  Log log = LoggedDrive().log();
  log.input[2500] = 4321;
  const Identification found = identified(log);
  CHECK(found.acceleration.value == Approx(200).epsilon(0.002));
  REQUIRE(codes(found.warnings) == "wild_input");
  CHECK(found.warnings[0].message.ends_with("4321 at 2.5 s."));
}

TEST_CASE("a speed that is refreshed less often than the rows") {
  for (const int held : {3, 15}) {
    CAPTURE(held);
    Log log = speed_log({1, 2, 1, 3, 2, 1, 3, 1}, 400, two_lags);
    for (int k = 0; k < count(log.speed); ++k) log.speed[k] = log.speed[k - k % held];
    const Identification found = identified(log);
    CHECK(value_of(found.gain) == Approx(10).epsilon(0.002));
    CHECK(std::abs(value_of(found.time_constant) - 0.1) < 0.002);
    CHECK(std::abs(value_of(found.lag) + found.delay.value - 0.02) < 0.001);
    CHECK(codes(found.warnings) == "held_speed");
  }
}

TEST_CASE("logs with different zeros are aligned by their ripple") {
  LoggedDrive drive;
  drive.ripple = {{7, 0.2, 2}, {12, 0.2, 0}, {30, 0.3, 1}};
  drive.sensor_error = {{1, 0.005, 2}};
  std::vector<Log> logs{drive.log()};
  drive.zero = kPi / 7;  // at which order 7 would cancel
  drive.speeds = {9, -30};
  logs.push_back(drive.log(2));
  const Identification found = identify(logs);
  check_terms(found.ripple, drive.ripple, 0.02);
  check_terms(found.sensor_error, drive.sensor_error, 0.02);
  REQUIRE(codes(found.warnings) == "zero_moved");
  CHECK(found.warnings[0].message.find("25.7 deg") != std::string::npos);
}

TEST_CASE("each fault of a log has its warning") {
  LoggedDrive drive;
  SUBCASE("a gain that grows with the input") {
    drive.curve = 0.3;
    const Identification found = identified(drive.log());
    CHECK(codes(found.warnings) == "nonlinear");
    CHECK(found.gain_uncertainty > 0.15);
  }
  SUBCASE("every tenth row of an input that changes every second one") {
    drive.hold_ticks = 2;
    Log log = drive.log();
    keep_every(10, log);
    CHECK(codes(identified(log).warnings).find("aliased_input") != std::string::npos);
  }
  SUBCASE("every fifth row of an input that seldom jumps") {
    drive.hold_ticks = 21;
    drive.delay_substeps = 3;
    Log log = drive.log();
    keep_every(5, log);
    CHECK(codes(identified(log).warnings) == "aliased_input");
  }
  SUBCASE("counts in a turn that are a little off") {
    drive.speeds = {20, 60};
    drive.ripple = {{7, 0.3, 2}, {12, 0.3, 0}, {29, 0.3, 1}};
    Log log = drive.log();
    for (double& angle : log.angle) angle *= 8192.0 / 8000;
    log.counts_per_rev = 8000;
    const Identification found = identified(log);
    REQUIRE(codes(found.warnings) == "counts_per_rev");
    CHECK(found.warnings[0].message.find("8192") != std::string::npos);
  }
  SUBCASE("a loop at one speed with nothing added") {
    drive.excitation = 0;
    drive.speeds = {10, 10};
    drive.ripple = {{7, 0.2, 2}, {12, 0.2, 0}};
    const Identification found = identified(drive.log());
    CHECK(codes(found.warnings) == "little_excitation");
    CHECK(found.useless);
  }
  SUBCASE("a speed that something faster than any load moves too") {
    Log log = speed_log({1, 2, 1, 1, 2, 2, 1, 2, 1, 2}, 300, two_lags);
    for (int k = 0; k < count(log.time); ++k) log.speed[k] += 3 * std::sin(k / 9.0);
    CHECK(codes(identified(log).warnings).starts_with("poor_fit"));
  }
}

TEST_CASE("a log that can give no model is refused") {
  Log log = LoggedDrive().log();
  std::ranges::fill(log.input, 1.0);
  CHECK_THROWS_WITH_AS(identified(log), "the input is always 1, so no model follows", Error);
  log = speed_log({1, 2}, 20, two_lags);
  CHECK_THROWS_WITH_AS(identified(log), "40 rows are too few; a fit needs 50", Error);
  log = speed_log({1, 2, 1, 3, 2, 1, 3, 1}, 100, [](double, double, double) { return 0.0; });
  CHECK_THROWS_WITH_AS(identified(log),
                       "the input shows no effect on the shaft, so no model follows", Error);
}
