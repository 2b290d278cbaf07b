// Runs the example sketch on gimbal.h. The arguments are steps. One in capitals is typed at the
// sketch, and the others are NAME=NUMBER:
//
//   reversed=1   the sensor counts backwards; before boot=1
//   zero=A       the electrical zero that initFOC() finds; likewise
//   stops=A      end stops, this far either way
//   pass=S       the mean time that loop() takes; it varies by 20 % each way
//   boot=1       setup()
//   plain=1      from here on, the motor runs on its own sensor and without the adapter
//   follow=W     angle mode, along a ramp of W rad/s
//   torque=V     torque mode
//   wait=S       runs that long
//   finish=S     runs until a calibration or a log ends, but no longer
//   measure=S    runs, and prints "ripple RMS MEAN STATUS LARGEST_VOLTAGE"
#include "velocity.ino"

bool sensor_reversed = false;

static double pass_seconds = 1e-3;
static double largest_volts = 0;
static double trajectory = 0;
static bool plain = false;

static void pass() {
  if (plain) {
    motor.loopFOC();
    motor.move();
    command.run();
  } else {
    loop();
  }
  const double seconds = pass_seconds * (1 + 0.2 * gimbal_random());
  turn_for(seconds);
  largest_volts = fmax(largest_volts, fabs(applied_volts));
  if (motor.controller != MotionControlType::angle) return;
  trajectory += (double)motor.feed_forward_velocity * seconds;
  motor.target = (float)trajectory;
}

static void run(double seconds, bool only_while_busy) {
  const double end = gimbal.time + seconds;
  do {
    pass();
  } while (gimbal.time < end && (!only_while_busy || calibrating || ripple.recording()));
}

static void measure(double seconds) {
  double mean = 0;
  gimbal_ripple(&mean);
  largest_volts = 0;
  run(seconds, false);
  const double rms = gimbal_ripple(&mean);
  std::printf("ripple %g %g %u %g\n", rms, mean, ripple.status(), largest_volts);
}

static void take(const std::string& name, double value) {
  if (name == "reversed") sensor_reversed = true;
  if (name == "stops") gimbal.travel = value;
  if (name == "pass") pass_seconds = value;
  if (name == "zero") motor.zero_electric_angle = (float)value;
  if (name == "boot") setup();
  if (name == "wait" || name == "finish") run(value, name == "finish");
  if (name == "measure") measure(value);
  if (name == "plain") {
    plain = true;
    motor.linkSensor(&sensor);
  }
  if (name == "follow") {
    motor.controller = MotionControlType::angle;
    motor.feed_forward_velocity = (float)value;
    trajectory = (double)(motor.target = motor.shaft_angle);
  }
  if (name == "torque") {
    motor.controller = MotionControlType::torque;
    motor.target = (float)value;
  }
}

int main(int argc, char** argv) {
  for (int i = 1; i < argc; ++i) {
    const std::string step = argv[i];
    const size_t equals = step.find('=');
    if (equals == std::string::npos) {
      Serial.typed.push_back(step);
    } else {
      take(step.substr(0, equals), std::stod(step.substr(equals + 1)));
    }
  }
}
