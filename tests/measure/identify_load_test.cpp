// Loads that differ or move, a limited travel, and the user's own loop.
#include "measure/identified.hpp"

using namespace posctl;
using namespace posctl::test;
using doctest::Approx;

namespace {

LoggedDrive loaded_drive() {
  LoggedDrive drive;
  drive.friction = 0.15;
  drive.ripple = {{1, 0.1, 0.4}, {14, 0.2, 2}};
  drive.per_input = {{14, 0.03, -1}, {42, 0.05, 2}};
  return drive;
}

LoggedDrive sweeping_drive() {
  LoggedDrive drive;
  drive.friction = 0.1;
  drive.excitation = 0.15;
  drive.crossover = 60;
  drive.ripple = {{1, 0.1, 0.4}, {12, 0.15, 1}, {14, 0.2, 3}, {84, 0.3, 5}};
  drive.seconds = 0.8;
  drive.speeds.clear();
  for (int sweep = 0; sweep < 12; ++sweep) drive.speeds.push_back(sweep % 2 == 0 ? 2 : -2);
  return drive;
}

std::vector<Harmonic> terms_of(const std::vector<MeasuredOrder>& orders) {
  std::vector<Harmonic> terms;
  terms.reserve(orders.size());
  for (const MeasuredOrder& one : orders)
    terms.push_back({one.order, one.amplitude.value, one.phase.value});
  return terms;
}

/// A log of a loop alone: `law` gives the input from the set point, the angle and the tick.
template <class Law>
Log loop_log(Law law) {
  Log log = LoggedDrive().log();
  for (int k = 0; k < count(log.time); ++k) {
    log.set_point.push_back(6 + 3 * std::sin(k / 300.0));
    log.input[k] = k > 0 ? law(log, k) + (k / 7 % 3) * 0.5 : 0;
  }
  return log;
}

}  // namespace

TEST_CASE("two logs at different loads give each load, and the ripple per input") {
  LoggedDrive drive = loaded_drive();
  std::vector<Log> logs{drive.log()};
  drive.load = 4;
  logs.push_back(drive.log(2));
  const Identification found = identify(logs);
  check_terms(found.ripple, drive.ripple, 0.03);
  check_terms(found.per_input, drive.per_input, 0.03);
  REQUIRE(found.loads.size() == 2);
  CHECK(std::abs(found.loads[0].max) < 0.005);
  CHECK(std::abs(found.loads[1].min - 4) < 0.005);
  CHECK(found.replay.fit > 0.95);
  CHECK(codes(found.warnings) + codes(found.unsettled) == "");
}

TEST_CASE("opposite loads, at which an order per input cancels in the mean") {
  LoggedDrive drive;
  drive.damping = 0.5;
  drive.per_input = {{18, 0.05, 2}};
  drive.load = -4;
  std::vector<Log> logs{drive.log()};
  drive.load = 4;
  logs.push_back(drive.log(2));
  const Identification found = identify(logs);
  CHECK(found.ripple.empty());
  check_terms(found.per_input, drive.per_input, 0.03);
}

TEST_CASE("a load that moves within a log") {
  LoggedDrive drive = loaded_drive();
  drive.seconds = 3;
  SUBCASE("slowly") {
    drive.further_load = [](double time) { return 2 - 2 * std::cos(time); };
  }
  SUBCASE("in a step, which must not hide the friction or the lowest order") {
    drive.further_load = [](double time) { return time > 4 ? 4.0 : 0.0; };
    CHECK(std::abs(value_of(identified(drive.log()).friction) - 0.15) < 0.005);
  }
  const Identification found = identified(drive.log());
  CHECK(found.acceleration.value == Approx(200).epsilon(0.01));
  check_terms(found.per_input, drive.per_input, 0.1);
  check_terms(found.ripple, drive.ripple, 0.1);
  REQUIRE(found.loads.size() == 1);
  CHECK(std::abs(found.loads[0].max - found.loads[0].min - 4) < 0.3);
  CHECK(codes(found.warnings) == "");
}

TEST_CASE("sweeps between stops give the model, and the ripple as a function of angle") {
  const LoggedDrive drive = sweeping_drive();
  const Identification found = identified(drive.log());
  CHECK(found.acceleration.value == Approx(200).epsilon(0.02));
  CHECK(found.sensor_error.empty());
  CHECK(found.per_input.empty());
  CHECK(codes(found.unsettled).find("travel") != std::string::npos);
  const Range travel = found.travel.value_or(Range{});
  const double span = travel.max - travel.min;
  REQUIRE(span == Approx(1.5).epsilon(0.1));
  const std::vector<Harmonic> series = terms_of(found.ripple);
  constexpr int kPoints = 1000;
  double ripple = 0;
  double left = 0;
  double beyond = 0;
  for (int i = 0; i < kPoints; ++i) {
    const double angle = travel.min + span * i / kPoints;
    const double truth = waveform(drive.ripple, kTwoPi, angle);
    ripple += truth * truth;
    left += std::pow(truth - waveform(series, kTwoPi, angle) + value_of(found.load), 2);
    beyond += std::pow(waveform(series, kTwoPi, angle + span), 2);
  }
  MESSAGE("within the travel, " << 10 * std::log10(ripple / left) << " dB of the torque");
  CHECK(10 * std::log10(ripple / left) > 20);
  CHECK(beyond < 2 * ripple);
}

TEST_CASE("a set point gives the loop's gains and its speed filter") {
  LoggedDrive drive = loaded_drive();
  drive.logs_set_point = true;
  Log log = drive.log();
  const MeasuredLoop loop = identified(log).loop.value_or(MeasuredLoop{});
  CHECK(loop.gains.rate == Approx(1000));
  CHECK(loop.gains.kp / 0.15 == Approx(1).epsilon(0.005));
  CHECK(loop.gains.ki / 1.5 == Approx(1).epsilon(0.005));
  CHECK(loop.filter_time * -std::log(0.75) / 1e-3 == Approx(1).epsilon(0.005));
  CHECK(loop.gains.kd == 0);
  CHECK(loop.gains.position_gain == 0);

  Random random(5);
  for (double& input : log.input) input += random.normal();
  CHECK(!measure_loop(log));
}

TEST_CASE("a position loop on a moving average") {
  double target = 0;
  double integral = 0;
  const Log log = loop_log([&](const Log& so_far, int k) {
    const int from = std::max(0, k - 6);
    target += so_far.set_point[k] * so_far.step;
    const double error = so_far.set_point[k] + 8 * (target - so_far.angle[k]) -
                         (so_far.angle[k] - so_far.angle[from]) / ((k - from) * so_far.step);
    integral += 2 * error * so_far.step;
    return 0.3 * error + integral;
  });
  const MeasuredLoop loop = measure_loop(log).value_or(MeasuredLoop{});
  CHECK(loop.gains.kp / 0.3 == Approx(1).epsilon(0.005));
  CHECK(loop.gains.ki == Approx(2).epsilon(0.005));
  CHECK(loop.gains.position_gain == Approx(8).epsilon(0.005));
  CHECK(loop.average_time / 6e-3 == Approx(1));
}

TEST_CASE("a PID on a tracking loop") {
  std::array<double, 2> speed{};
  double integral = 0;
  double last = 0;
  const Log log = loop_log([&](const Log& so_far, int k) {
    const double share = -std::expm1(-400 * so_far.step);
    speed[0] += share * ((so_far.angle[k] - so_far.angle[k - 1]) / so_far.step - speed[0]);
    speed[1] += share * (speed[0] - speed[1]);
    const double error = so_far.set_point[k] - speed[1];
    integral += 2 * error * so_far.step;
    return 0.3 * error + integral + 4e-4 * (error - std::exchange(last, error)) / so_far.step;
  });
  const MeasuredLoop loop = measure_loop(log).value_or(MeasuredLoop{});
  CHECK(loop.gains.kp / 0.3 == Approx(1).epsilon(0.005));
  CHECK(loop.gains.kd / 4e-4 == Approx(1).epsilon(0.01));
  CHECK(loop.pll_bandwidth == Approx(400).epsilon(0.005));
}
