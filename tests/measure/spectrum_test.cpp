// Against made-up shafts, whose speed is known as a function of angle and time.
#include "measure/spectrum.hpp"

#include <doctest/doctest.h>

#include <functional>
#include <utility>

#include "core/error.hpp"
#include "core/random.hpp"
#include "measure/change.hpp"

using namespace posctl;

namespace {

struct Shaft {
  std::vector<std::pair<double, double>> stays;  ///< (speed, seconds), one straight after another
  std::vector<OrderLine> ripple = {};
  Tone tone = {};
  double counts = 16384;
  double noise = 0.5;       ///< on the angle, in counts
  double jitter = 0;        ///< of a tick of 1 ms, each way
  double wander = 0;        ///< RMS share of the speed, with a memory of 50 ms
  double speed_noise = -1;  ///< rad/s; negative for a log without a speed
  std::uint64_t seed = 1;
  std::function<double(double)> envelope = [](double) { return 1.0; };  ///< of all ripple, by time

  Log log() const {
    Random random(seed);
    Log made;
    made.step = 1e-3;
    made.counts_per_rev = counts;
    double time = 0, angle = 1, drift = 0, end = 0;
    for (const auto& stay : stays) {
      const auto speed = [&](double t, double at) {
        double sum = tone.amplitude * std::sin(kTwoPi * tone.frequency * t);
        for (const OrderLine& line : ripple)
          sum += line.amplitude * std::sin(line.order * at + line.phase);
        return stay.first * (1 + drift) + envelope(t) * sum;
      };
      for (end += stay.second; time < end;) {
        made.time.push_back(time);
        made.angle.push_back(std::floor(angle * counts / kTwoPi + noise * random.normal()) *
                             kTwoPi / counts);
        if (speed_noise >= 0)
          made.speed.push_back(speed(time, angle) + speed_noise * random.normal());
        const double h = 1e-3 * (1 + jitter * random.uniform(-1, 1));
        const double k1 = speed(time, angle), k2 = speed(time + h / 2, angle + h / 2 * k1);
        const double k3 = speed(time + h / 2, angle + h / 2 * k2),
                     k4 = speed(time + h, angle + h * k3);
        angle += h / 6 * (k1 + 2 * k2 + 2 * k3 + k4);
        time += h;
        drift = 0.98 * drift + 0.2 * wander * random.normal();
      }
    }
    return made;
  }
};

/// A drive of any kind that logs come from, with no ripple yet.
Shaft random_shaft(std::uint64_t seed) {
  Random random(seed, 1);
  const double speed = random.log_uniform(10, 60) * (seed % 2 == 0 ? 1 : -1);
  Shaft shaft{{{speed, random.log_uniform(3, 12) * kTwoPi / std::abs(speed)}}};
  shaft.noise = random.log_uniform(0.5, 3);
  shaft.jitter = seed % 3 == 0 ? 0.2 : 0;
  shaft.wander = seed % 5 < 2 ? 0.002 : 0;
  if (seed % 7 < 2) shaft.speed_noise = 0.02 * std::abs(speed);
  shaft.seed = seed;
  return shaft;
}

Vector orders_of(const SpeedSpectrum& speed) {
  Vector orders;
  for (const OrderLine& line : speed.orders) orders.push_back(std::round(100 * line.order) / 100);
  return orders;
}

/// One log after the other, with a clock that starts again and a zero that has moved.
Log restarted(Log log, const Log& next, double shift) {
  const double start = log.time.back() + log.step;
  log.gaps = log.restarts = {log.rows()};
  for (std::size_t row = 0; row < next.rows(); ++row) {
    log.time.push_back(start + next.time[row]);
    log.angle.push_back(next.angle[row] + shift);
  }
  return log;
}

/// To and fro over a radian at 1 rad/s, with this much of orders 42 and 84.
Shaft sweeping(double size, std::uint64_t seed) {
  Shaft shaft{{}, {{42, 0.6 * size, 1}, {84, 0.8 * size, 2}}};
  for (int pass = 0; pass < 12; ++pass) shaft.stays.emplace_back(pass % 2 == 0 ? 1 : -1, 1);
  shaft.counts = 4096;
  shaft.seed = seed;
  return shaft;
}

bool warns(const std::vector<std::string>& warnings, std::string_view words) {
  return std::ranges::any_of(
      warnings, [&](const std::string& one) { return one.find(words) != std::string::npos; });
}

}  // namespace

TEST_CASE("the truth lies within the uncertainty about 95 times in 100") {
  int lines = 0, amplitudes = 0, phases = 0, false_ones = 0;
  for (std::uint64_t seed = 0; seed < 200; ++seed) {
    Shaft shaft = random_shaft(seed);
    Random random(seed, 2);
    for (const double lowest : {1, 6, 15}) {
      shaft.ripple.push_back({std::floor(lowest + random.uniform(0, 5)),
                              std::abs(shaft.stays[0].first) * random.uniform(0.015, 0.03),
                              random.uniform(-3, 3)});
    }
    const Spectrum spectrum = order_spectrum(shaft.log());
    for (const OrderLine& line : spectrum.speeds[0].orders) {
      const auto truth = std::ranges::find(shaft.ripple, line.order, &OrderLine::order);
      if (truth == shaft.ripple.end()) {
        ++false_ones;
        continue;
      }
      ++lines;
      amplitudes += std::abs(line.amplitude - truth->amplitude) <= line.uncertainty ? 1 : 0;
      phases += std::abs(std::remainder(line.phase - truth->phase, kTwoPi)) <=
                        line.uncertainty / line.amplitude
                    ? 1
                    : 0;
    }
  }
  MESSAGE(lines, " of 600 found, ", false_ones, " false; within it: ", amplitudes, " amplitudes, ",
          phases, " phases");
  CHECK(lines >= 590);
  CHECK(false_ones <= 6);
  for (const int covered : {amplitudes, phases})
    CHECK(Range{0.93, 0.99}.contains(static_cast<double>(covered) / lines));
}

TEST_CASE("a log without ripple yields no orders") {
  int alarms = 0;
  for (std::uint64_t seed = 0; seed < 300; ++seed) {
    Shaft shaft = random_shaft(seed);
    if (seed % 4 == 0) shaft.noise = 0;                    // rounding alone makes sharp tones
    if (seed % 8 == 0) shaft.stays[0].first = 600 * kRpm;  // and here they fall on whole orders
    const Spectrum spectrum = order_spectrum(shaft.log());
    alarms += spectrum.speeds[0].orders.empty() && spectrum.speeds[0].tones.empty() ? 0 : 1;
  }
  MESSAGE(alarms, " of 300 logs show a line");
  CHECK(alarms <= 6);  // 1 % is allowed for; more than 6 then has a chance of 3 %
}

TEST_CASE("each speed is found and kept apart, and stretches at one speed are joined") {
  const Spectrum spectrum = order_spectrum(
      Shaft{{{20, 3}, {-45, 2}, {20.6, 2.5}, {1e-3, 1}, {20, 3}}, {{12, 1e-4, 0}}}.log());
  REQUIRE(spectrum.speeds.size() == 3);
  CHECK(spectrum.speeds[0].stretches.size() == 2);
  CHECK(spectrum.speeds[0].mean_speed == doctest::Approx(20).epsilon(1e-3));
  CHECK(spectrum.speeds[1].mean_speed == doctest::Approx(20.6).epsilon(1e-3));
  CHECK(spectrum.speeds[2].mean_speed == doctest::Approx(-45).epsilon(1e-3));
  CHECK(spectrum.speeds[2].highest_order == 69);  // pi / 0.045
}

TEST_CASE("large ripple is measured against angle, and its waveform is their sum") {
  const Shaft shaft{{{10, 8}}, {{1, 3, 0.5}, {24, 1, -2}}};
  const SpeedSpectrum speed = order_spectrum(shaft.log()).speeds[0];
  REQUIRE(orders_of(speed) == Vector{1, 24});  // against time, 24 would be smeared over 16 to 32
  CHECK(speed.orders[1].amplitude == doctest::Approx(1).epsilon(0.005));
  const double angle = kTwoPi * 100 / static_cast<double>(speed.waveform.size());
  CHECK(speed.waveform[100] ==
        doctest::Approx(3 * std::sin(angle + 0.5) + std::sin(24 * angle - 2)).epsilon(0.01));
}

TEST_CASE("a coarse sensor is read from the times at which its count changes") {
  Shaft shaft{{{2, 30}}, {{3, 0.1, 1}}};
  shaft.counts = 60;
  shaft.noise = 0;
  const SpeedSpectrum speed = order_spectrum(shaft.log()).speeds[0];
  CHECK(speed.highest_order == 29);
  REQUIRE(orders_of(speed) == Vector{3});
  CHECK(speed.orders[0].amplitude == doctest::Approx(0.1).epsilon(0.003));
  CHECK(speed.orders[0].phase == doctest::Approx(1).epsilon(0.01));
}

TEST_CASE("rounding is known for what it is, in printed degrees and among lost rows") {
  Shaft shaft{{{30, 8}}, {{12, 0.6, 0}}};
  shaft.counts = 4096;
  shaft.noise = 0;
  const Log exact = shaft.log();
  for (const double kept : {1.0, 0.8}) {
    Random random(1);
    Log log;
    log.step = exact.step;
    for (std::size_t row = 0; row < exact.rows(); ++row) {
      if (random.uniform() > kept) continue;
      log.time.push_back(exact.time[row]);
      log.angle.push_back(std::round(exact.angle[row] * 18000 / kPi) * kPi / 18000);
    }
    const Spectrum spectrum = order_spectrum(log);
    CHECK(spectrum.warnings.empty());
    CHECK(orders_of(spectrum.speeds[0]) == Vector{12});
  }
}

TEST_CASE("orders that are not whole are found, in short logs and in long ones") {
  for (const double seconds : {6, 200}) {
    const SpeedSpectrum speed =
        order_spectrum(Shaft{{{30, seconds}}, {{0.37, 0.2, 1}, {7, 0.5, 0}, {7.14, 0.3, 2}}}.log())
            .speeds[0];
    REQUIRE(orders_of(speed) == Vector{0.37, 7, 7.14});
    CHECK(speed.orders[1].amplitude == doctest::Approx(0.5).epsilon(0.005));
    CHECK(speed.orders[2].amplitude == doctest::Approx(0.3).epsilon(0.005));
    CHECK(speed.repeating_share > 0.99);
  }
}

TEST_CASE("a tone that is fixed in time is no order") {
  Shaft shaft{{{30, 6}}, {{12, 0.4, 0}}, {50, 0.4}};
  const Spectrum undecided = order_spectrum(shaft.log());
  REQUIRE(undecided.warnings.size() == 1);
  CHECK(undecided.warnings[0].find("50 Hz") != std::string::npos);

  SUBCASE("a second speed shows it") { shaft.stays.emplace_back(41, 4); }
  SUBCASE("so does a speed that varies") { shaft.ripple = {{1, 0.6, 0}}; }
  for (const SpeedSpectrum& speed : order_spectrum(shaft.log()).speeds) {
    CHECK(orders_of(speed) == Vector{shaft.ripple[0].order});
    REQUIRE(speed.tones.size() == 1);
    CHECK(speed.tones[0].frequency == doctest::Approx(50).epsilon(1e-3));
    const double power = std::pow(shaft.ripple[0].amplitude, 2);
    CHECK(speed.repeating_share == doctest::Approx(power / (power + 0.16)).epsilon(0.02));
  }
}

TEST_CASE("time stamps that the angle does not follow are noticed") {
  Log log = Shaft{{{30, 6}}, {{12, 0.4, 0}}}.log();
  CHECK_FALSE(order_spectrum(log).bad_timing);
  for (std::size_t row = 0; row < log.rows(); row += 7) log.time[row] += 4e-5;
  const Spectrum spectrum = order_spectrum(log);
  CHECK(spectrum.bad_timing);
  CHECK(orders_of(spectrum.speeds[0]) == Vector{12});
  CHECK_FALSE(study_ripple({}, spectrum, {1e3, {}}).passed());
}

TEST_CASE("the noise of differencing the angle does not hide a reduction") {
  Shaft shaft{{{10, 8}}, {{6, 1, 0}, {14, 0.3, 1}}};
  shaft.counts = 4096;  // 1.25 rad/s RMS in the difference of two rows
  const Spectrum before = order_spectrum(shaft.log());
  shaft.ripple = {{6, 0.1, 0}};
  const RippleStudy study = study_ripple(before, order_spectrum(shaft.log()), {0.08, 21});
  const SpeedChange& change = study.changes.at(0);
  CHECK(change.reduction_db() == doctest::Approx(20.4).epsilon(0.02));
  CHECK(change.orders.at(0).reduction_db() == doctest::Approx(20).epsilon(0.02));
  CHECK(change.orders.at(1).after.bound);
  CHECK_FALSE(study.checks.at(0).passed);
  CHECK(study.checks.at(1).passed);
  CHECK_THROWS_AS(study_ripple(before, order_spectrum(Shaft{{{-10, 3}}}.log()), {}), Error);
}

TEST_CASE("a log that cannot show an order is refused") {
  CHECK_THROWS_WITH_AS(order_spectrum(Shaft{{{1, 5}}}.log()), doctest::Contains("no speed is held"),
                       Error);
  CHECK_THROWS_WITH_AS(order_spectrum(Shaft{{{4000, 1}}}.log()),
                       doctest::Contains("from one row to the next"), Error);
}

TEST_CASE("an order that is nearly whole keeps its size, however long the log") {
  for (const auto& [order, seconds] : {std::pair{3.92, 2.3}, {12.015, 6.0}, {7.0005, 500.0}}) {
    const SpeedSpectrum speed =
        order_spectrum(Shaft{{{30, seconds}}, {{order, 0.4, 1}}}.log()).speeds[0];
    REQUIRE(speed.orders.size() == 1);
    CHECK(std::abs(speed.orders[0].order - order) * speed.turns < 0.03);
    CHECK(speed.orders[0].amplitude == doctest::Approx(0.4).epsilon(0.02));
  }
}

TEST_CASE("orders that would be whole at a nearby count name that count") {
  Shaft shaft{{{30, 3}}, {{7, 0.4, 0}, {12, 0.3, 1}}};
  shaft.counts = 4096;
  Log log = shaft.log();
  log.counts_per_rev = 4000;
  for (double& angle : log.angle) angle *= 4096. / 4000;
  CHECK(warns(order_spectrum(log).warnings, "whole with 4096 counts"));
}

TEST_CASE("parts of a log with different zeros are aligned, or kept apart") {
  Shaft shaft{{{30, 3}}, {{2, 0.2, 0}, {7, 0.4, 1}}};
  const Log first = shaft.log();
  shaft.seed = 2;
  shaft.stays[0].second = 2.5;
  for (const double shift : {0.0, kPi / 7, -2.0}) {
    const Spectrum spectrum = order_spectrum(restarted(first, shaft.log(), shift));
    REQUIRE(spectrum.speeds.size() == 1);
    CHECK(spectrum.speeds[0].stretches.size() == 2);
    REQUIRE(orders_of(spectrum.speeds[0]) == Vector{2, 7});
    CHECK(spectrum.speeds[0].orders[1].amplitude == doctest::Approx(0.4).epsilon(0.005));
    CHECK(spectrum.speeds[0].orders[1].phase == doctest::Approx(1).epsilon(0.005));
    CHECK(warns(spectrum.warnings, "another zero") == (shift != 0));
  }
  shaft.ripple[1].amplitude = 0.1;
  const Spectrum apart = order_spectrum(restarted(first, shaft.log(), 1));
  REQUIRE(apart.speeds.size() == 2);
  CHECK(apart.speeds[1].orders.at(1).amplitude == doctest::Approx(0.1).epsilon(0.02));
}

TEST_CASE("where the ripple changes, a limit must hold for each part") {
  const Shaft steady{{{30, 8}}, {{6, 1, 0}}};
  for (const Range loud : {Range{0, 4}, Range{0, 1.2}, Range{3, 4.5}, Range{6.5, 9}}) {
    for (const int kind : {0, 1, 2}) {  // an order in the angle; in a logged speed; a tone in that
      CAPTURE(loud.min);
      CAPTURE(kind);
      Shaft shaft = steady;
      shaft.envelope = [&](double time) { return loud.contains(time) ? 1 : 0.1; };
      if (kind > 0) shaft.speed_noise = 0.02;
      if (kind == 2) shaft.tone = {50, std::exchange(shaft.ripple[0].amplitude, 0)};
      const Spectrum spectrum = order_spectrum(shaft.log());
      REQUIRE(spectrum.speeds.size() == 2);
      const auto [least, most] =
          std::ranges::minmax(spectrum.speeds, {}, &SpeedSpectrum::deviation);
      CHECK(std::abs(most.deviation / std::sqrt(0.5) - 1) < 0.08);
      CHECK(std::abs(least.deviation / std::sqrt(0.005) - 1) < 0.08);
      CHECK_FALSE(study_ripple({}, spectrum, {0.6, {}, 10}).passed());
      CHECK(study_ripple({}, spectrum, {0.8, {}, 10}).passed());
      if (kind == 0)
        CHECK_FALSE(study_ripple(order_spectrum(steady.log()), spectrum, {{}, 6}).passed());
    }
  }
}

TEST_CASE("the true fall lies within its interval, also where only the rounding limits it") {
  int held = 0, bounds = 0, false_lines = 0;
  constexpr int kDrives = 90;
  for (std::uint64_t seed = 0; seed < kDrives; ++seed) {
    Random random(seed, 3);
    Shaft shaft = random_shaft(seed);
    shaft.counts = 4096;
    if (seed % 3 != 0) {  // Nothing dithers the count, and it moves by a simple fraction in a row.
      const double parts = 1 + static_cast<double>(seed % 5);
      const double counts = std::round(random.uniform(8, 30) * parts) / parts;
      shaft = {
          {{seed % 3 == 1 ? counts * kTwoPi / 4.096 : kTwoPi * 1000 / std::round(4096 / counts),
            4}}};
      shaft.counts = 4096;
      shaft.noise = 0;
    }
    const double speed = std::abs(shaft.stays[0].first);
    shaft.ripple = {{std::floor(random.uniform(1, 6)), 0.03 * speed, random.uniform(-3, 3)},
                    {std::floor(random.uniform(6, 15)), 0.02 * speed, random.uniform(-3, 3)}};
    const Spectrum before = order_spectrum(shaft.log());
    const double truth = random.uniform(5, 60);
    for (OrderLine& line : shaft.ripple) line.amplitude *= std::pow(10, -truth / 20);
    shaft.seed += 1000;
    const RippleStudy study = study_ripple(before, order_spectrum(shaft.log()), {});
    const Fall fall = study.changes.at(0).fall.value_or(Fall{});
    held += fall.least_db() <= truth && (fall.bound() || truth <= fall.most_db()) ? 1 : 0;
    bounds += fall.bound() ? 1 : 0;
    for (const OrderLine& line : study.spectrum.speeds[0].orders)
      false_lines += std::ranges::count(shaft.ripple, line.order, &OrderLine::order) == 0 ? 1 : 0;
    CHECK(fall.least_db() <= truth);
    CHECK(study.changes.size() == 1);
  }
  MESSAGE(held, " of ", kDrives, " hold; ", bounds, " are bounds; ", false_lines, " false lines");
  CHECK(held >= 0.95 * kDrives);
  CHECK(Range{0.1, 0.9}.contains(static_cast<double>(bounds) / kDrives));
  CHECK(false_lines <= kDrives / 30);
}

TEST_CASE("sweeps between stops give the ripple against angle, and no orders") {
  const Spectrum spectrum = order_spectrum(sweeping(0.2, 1).log());
  REQUIRE(spectrum.speeds.size() == 2);
  for (const SpeedSpectrum& speed : spectrum.speeds) {
    CHECK(speed.stretches.size() == 6);
    CHECK(speed.orders.empty());
    CHECK(speed.deviation == doctest::Approx(0.2 / std::sqrt(2)).scale(0).epsilon(0.05));
    double error = 0;
    for (int i = 0; i < count(speed.waveform); ++i) {
      const double angle = speed.waveform_angle(i);
      error += std::pow(
          speed.waveform[i] - 0.12 * std::sin(42 * angle + 1) - 0.16 * std::sin(84 * angle + 2), 2);
    }
    CHECK(std::sqrt(error / count(speed.waveform)) < 0.03);
  }
  CHECK_THROWS_WITH_AS(study_ripple(spectrum, order_spectrum(Shaft{{{30, 1}}}.log()), {}),
                       doctest::Contains("sweeps to and fro before"), Error);
}

TEST_CASE("sweeps without ripple show none, and the fall of sweeps has an interval that holds") {
  int alarms = 0, held = 0;
  constexpr int kLogs = 40;
  for (std::uint64_t seed = 0; seed < kLogs; ++seed) {
    Shaft still = sweeping(0, seed);
    if (seed % 2 == 0) still.noise = 0;  // every pass is then rounded alike
    for (auto& stay : still.stays) stay.first *= 1 + 0.1 * static_cast<double>(seed % 40);
    for (const SpeedSpectrum& speed : order_spectrum(still.log()).speeds)
      alarms += speed.shows_ripple() ? 1 : 0;
    const RippleStudy study = study_ripple(order_spectrum(sweeping(0.2, seed).log()),
                                           order_spectrum(sweeping(0.02, seed + 1000).log()), {});
    for (const SpeedChange& change : study.changes) {
      const Fall fall = change.fall.value_or(Fall{});
      held += fall.least_db() <= 20 && 20 <= fall.most_db() && fall.least_db() > 15 ? 1 : 0;
    }
  }
  MESSAGE(alarms, " of ", 2 * kLogs, " show ripple; ", held, " intervals hold");
  CHECK(alarms <= 2);
  CHECK(held >= 0.9 * 2 * kLogs);
}

TEST_CASE("a slow beat between two orders is no change of the ripple") {
  const Spectrum spectrum = order_spectrum(Shaft{{{30, 8}}, {{7, 0.5, 0}, {7.03, 0.3, 2}}}.log());
  REQUIRE(spectrum.speeds.size() == 1);
  CHECK(orders_of(spectrum.speeds[0]) == Vector{7, 7.03});
}
