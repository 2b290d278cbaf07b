// Runs the anticog example that SKETCH names on gimbal.h. The arguments are steps, NAME=VALUE:
//
//   reversed=1    the sensor counts backwards; before boot=1
//   zero=A        the electrical zero that initFOC() finds; likewise
//   stops=A       end stops, this far either way
//   pass=S        the mean time that loop() takes; it varies by 20 % each way
//   boot=1        setup()
//   downsample=N  the motor's motion_downsample
//   serve=FD      runs in real time with Serial on that descriptor, until standard input ends
//   type=TEXT     a line arrives
//   wait=S        runs that long
//   measure=S     runs, and prints "found RMS MEAN" of the true speed
//   feel=A        the shaft is turned by hand through this angle; the same of the true torque
#include <poll.h>
#include <unistd.h>

#include <chrono>
#include <thread>

#include SKETCH

bool sensor_reversed = false;
static double pass_seconds = 5e-4;

static void pass() {
  loop();
  turn_for(pass_seconds * (1 + 0.2 * gimbal_random()));
}

static void run(double seconds) {
  for (const double end = gimbal.time + seconds; gimbal.time < end;) pass();
}

static bool readable(int descriptor) {
  pollfd waiting{descriptor, POLLIN, 0};
  return poll(&waiting, 1, 0) > 0;
}

static void serve(int port) {
  constexpr double kSlice = 2e-3;  // s
  const auto began = std::chrono::steady_clock::now();
  const size_t most = (size_t)(kSlice * Serial.baud / 10);
  for (const double start = gimbal.time; !readable(STDIN_FILENO);) {
    run(kSlice - pass_seconds / 2);
    std::this_thread::sleep_until(began + std::chrono::duration<double>(gimbal.time - start));
    uint8_t bytes[256];
    size_t size = 0;
    for (; size < most && !Serial.to_send.empty(); Serial.to_send.pop_front())
      bytes[size++] = Serial.to_send.front();
    if (size > 0 && write(port, bytes, size) < 0) continue;  // Nobody listens.
    const ssize_t taken = readable(port) ? read(port, bytes, most) : 0;
    Serial.received.insert(Serial.received.end(), bytes, bytes + std::max<ssize_t>(taken, 0));
  }
}

static void measure(double seconds) {
  double mean = 0;
  gimbal_ripple(&mean);
  run(seconds);
  const double rms = gimbal_ripple(&mean);
  std::printf("found %g %g\n", rms, mean);
}

static void feel(double angle) {
  constexpr double kSpeed = 0.5;  // rad/s
  double sum = 0, squares = 0, samples = 0;
  for (const double end = gimbal.angle + angle; gimbal.angle < end; ++samples) {
    loop();
    const double torque =
        applied_volts * cos(field_angle - 7 * gimbal.angle) + gimbal_cogging(gimbal.angle);
    sum += torque;
    squares += torque * torque;
    gimbal.time += pass_seconds;
    gimbal.angle += kSpeed * pass_seconds;
  }
  const double mean = sum / samples;
  std::printf("found %g %g\n", sqrt(squares / samples - mean * mean), mean);
}

static void take(const std::string& name, const std::string& text) {
  const double value = std::atof(text.c_str());
  if (name == "reversed") sensor_reversed = true;
  if (name == "zero") motor.zero_electric_angle = (float)value;
  if (name == "stops") gimbal.travel = value;
  if (name == "pass") pass_seconds = value;
  if (name == "boot") setup();
  if (name == "downsample") motor.motion_downsample = (unsigned)value;
  if (name == "serve") serve((int)value);
  if (name == "wait") run(value);
  if (name == "measure") measure(value);
  if (name == "feel") feel(value);
  if (name != "type") return;
  for (const char letter : text + "\r\n") Serial.received.push_back((uint8_t)letter);
}

int main(int argc, char** argv) {
  for (int i = 1; i < argc; ++i) {
    const std::string step = argv[i];
    const size_t equals = step.find('=');
    take(step.substr(0, equals), step.substr(equals + 1));
  }
}
