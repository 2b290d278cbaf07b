// A drive under a PI, with random steps added, and the log that its firmware would write. It is
// integrated in small steps, and shares nothing with the fit.
#pragma once

#include <algorithm>
#include <cmath>
#include <functional>

#include "core/random.hpp"
#include "drive/disturbance.hpp"
#include "measure/log.hpp"

namespace posctl::test {

struct LoggedDrive {
  static constexpr int kSubsteps = 10;

  double acceleration = 200;  ///< rad/s^2 for a unit of input
  double damping = 10;
  double lag = 0;
  int delay_substeps = 7;
  double friction = 0;
  double load = 0;
  std::function<double(double)> further_load = [](double /*time*/) { return 0.0; };
  /// A second mass behind a spring, as a share of the first; the sensor is on the first.
  double second_mass = 0;
  double spring_rate = 0;  ///< rad/s at which that mass rings with the first held still
  std::vector<Harmonic> ripple;
  std::vector<Harmonic> per_input;
  std::vector<Harmonic> input_ripple;  ///< before the lag
  std::vector<Harmonic> sensor_error;
  double counts = 8192;
  double noise = 0.4;  ///< counts
  double tick = 1e-3;
  double crossover = 30;  ///< of the PI; 0 opens the loop
  double excitation = 0.5;
  int hold_ticks = 20;
  double curve = 0;           ///< the torque is u + curve u |u|
  Vector speeds{6, 24, -12};  ///< each is held for `seconds`
  double seconds = 2;
  bool logs_set_point = false;
  double zero = 0;  ///< rad, added to the reading

  double delay() const { return delay_substeps * tick / kSubsteps; }

  Log log(std::uint64_t seed = 1) const {
    Random random(seed);
    Log out;
    out.step = tick;
    out.counts_per_rev = counts;
    const double kp = crossover / acceleration;
    const double h = tick / kSubsteps;
    const int stay = static_cast<int>(seconds / tick);
    double angle = random.uniform(0, kTwoPi);
    double speed = speeds.front();
    double reference = speed;
    double filtered = speed;
    double twist = 0;
    double second_speed = speed;
    double integral = damping * speed / acceleration + load + friction;
    double torque = integral;
    double step = 0;
    for (int k = 0; k < stay * count(speeds); ++k) {
      const double seen = (angle + zero + waveform(sensor_error, kTwoPi, angle)) * counts / kTwoPi;
      out.time.push_back(k * tick);
      out.angle.push_back(std::floor(seen + noise * random.normal()) * kTwoPi / counts);
      if (k > 0) filtered += ((out.angle[k] - out.angle[k - 1]) / tick - filtered) / 4;
      reference += (speeds[k / stay] - reference) * 15 * tick;
      if (k % hold_ticks == 0) step = random.uniform() < 0.5 ? excitation : -excitation;
      integral += kp * std::max(damping, crossover / 5) * tick * (reference - filtered);
      if (logs_set_point) out.set_point.push_back(reference);
      out.input.push_back(kp * (reference - filtered) + integral + step);
      for (int i = 0; i < kSubsteps; ++i) {
        double u = out.input[std::max(0, k * kSubsteps + i - delay_substeps) / kSubsteps];
        u += curve * u * std::abs(u) + waveform(input_ripple, kTwoPi, angle + speed * h / 2);
        const double closed = lag > 0 ? -std::expm1(-h / lag) : 1;
        const double mean = u - (u - torque) * lag / h * closed;
        torque += (u - torque) * closed;
        const double push = mean * (1 + waveform(per_input, kTwoPi, angle + speed * h / 2)) +
                            waveform(ripple, kTwoPi, angle + speed * h / 2) - load -
                            further_load(k * tick) - std::copysign(friction, speed);
        const double pull = spring_rate * (spring_rate * twist + 0.05 * (speed - second_speed));
        const double next =
            speed + h * (acceleration * push - damping * speed - second_mass * pull) /
                        (1 + damping * h / 2);
        angle += h * (speed + next) / 2;
        speed = next;
        second_speed += h * pull;
        twist += h * (speed - second_speed);
      }
    }
    return out;
  }
};

}  // namespace posctl::test
