// Tunes random simulated motors, and prints a line of CSV for each: tune_motors FIRST COUNT [STEP]
#include <cstdio>
#include <ctime>

#include "../tests/tune/motors.hpp"

int main(int argc, char** argv) {
  using namespace posctl;
  const int first = argc > 1 ? std::stoi(argv[1]) : 0;
  const int motors = argc > 2 ? std::stoi(argv[2]) : 500;
  const int step = argc > 3 ? std::stoi(argv[3]) : 1;
  fmt::print("motor,kind,outcome,seconds,torque_db,least_proved_db,input,speed,travel,cpu\n");
  for (int index = first; index < first + motors * step; index += step) {
    const std::clock_t began = std::clock();
    const test::TestMotor motor = test::random_motor(index);
    tune::SimulatedLine line(motor.spec, motor.bench);
    const test::Outcome outcome = test::tuned(line, motor);
    line.run(1);  // A shaft that was let go may yet pass a limit.
    const auto [input, speed, travel] = test::shares_of_limits(line, motor);
    line.reset();
    double proved = outcome.tuning.proofs.empty() ? 0 : kInfinity;
    for (const tune::Proof& proof : outcome.tuning.proofs)
      proved = std::min(proved, proof.decibels());
    fmt::print("{},{},{},{:.0f},{:.1f},{:.1f},{:.2f},{:.2f},{:.2f},{:.1f}\n", index, motor.kind,
               outcome.failure.empty() ? "saved" : outcome.failure, outcome.tuning.seconds,
               test::torque_removed(line, motor.spec), proved, input, speed, travel,
               static_cast<double>(std::clock() - began) / CLOCKS_PER_SEC);
    std::fflush(stdout);
  }
}
