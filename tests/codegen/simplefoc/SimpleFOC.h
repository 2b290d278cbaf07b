// A stand-in for SimpleFOC: the names that the adapters and their sketches use, with the least
// behaviour behind them. With VOLTAGE_IN_MOVE it sets the voltage where versions before 2.4 do.
#pragma once

#include <algorithm>
#include <complex>
#include <map>

#include "Arduino.h"

#define NOT_SET -12345.0f
#define _PI 3.14159265359f
#define _2PI 6.28318530718f
#define _isset(value) ((value) != NOT_SET)
#define _constrain(value, low, high) std::min(std::max(value, low), high)

inline float _sin(float angle) { return sinf(angle); }
inline float _normalizeAngle(float angle) { return angle - _2PI * floorf(angle / _2PI); }

extern bool sensor_reversed;
static double applied_volts, field_angle;

// The voltage stands still while a rotor of 7 pole pairs turns under it.
inline void turn_for(double seconds) {
  const int steps = (int)ceil(seconds / 2e-4);
  for (int i = 0; i < steps; ++i) {
    const double halfway = gimbal.angle + gimbal.speed * seconds / steps / 2;
    gimbal_run(applied_volts * cos(field_angle - 7 * halfway), seconds / steps);
  }
}

inline void delay(unsigned long milliseconds) { turn_for((double)milliseconds / 1000); }

enum Direction : int8_t { CCW = -1, UNKNOWN = 0, CW = 1 };
enum class MotionControlType { torque, velocity, angle, velocity_openloop, angle_openloop };
enum class TorqueControlType { voltage };

class Sensor {
 public:
  virtual void update() {
    const float angle = getSensorAngle();
    full_rotations -= (int32_t)lroundf((angle - angle_prev) / _2PI);
    angle_prev = angle;
  }
  virtual float getVelocity() {
    const double angle = (double)full_rotations * GIMBAL_TURN + (double)angle_prev;
    if (gimbal.time > then_) velocity = (float)((angle - there_) / (gimbal.time - then_));
    then_ = gimbal.time;
    there_ = angle;
    return velocity;
  }
  virtual int needsSearch() { return 0; }
  virtual float getMechanicalAngle() { return angle_prev; }
  float getAngle() { return (float)full_rotations * _2PI + angle_prev; }
  int32_t getFullRotations() { return full_rotations; }

 protected:
  virtual float getSensorAngle() = 0;
  float velocity = 0, angle_prev = 0;
  int32_t full_rotations = 0;

 private:
  double then_ = 0, there_ = 0;
};

struct MagneticSensorSPI : Sensor {
  MagneticSensorSPI(int, int, int) {}
  void init() {
    update();
    getVelocity();
  }
  float getSensorAngle() override {
    const int32_t count = gimbal_count();
    return (float)(sensor_reversed ? GIMBAL_COUNTS - 1 - count : count) * _2PI / GIMBAL_COUNTS;
  }
};

struct Encoder : MagneticSensorSPI {
  explicit Encoder(int index) : MagneticSensorSPI(0, 0, 0), index_pin(index) {}
  int index_pin;
};

struct BLDCDriver3PWM {
  BLDCDriver3PWM(int, int, int, int) {}
  void init() {}
  float voltage_power_supply = 0;
};

struct FOCMotor {
  explicit FOCMotor(int pairs) : pole_pairs(pairs) {}
  void linkSensor(Sensor* linked) { sensor = linked; }
  void linkDriver(BLDCDriver3PWM* linked) { driver = linked; }
  void init() { PID_velocity.limit = voltage_limit; }
  void initFOC() {
    sensor_direction = sensor_reversed ? CCW : CW;
    shaft_angle = sensor_direction * sensor->getAngle();
  }
  void enable() { enabled = true; }
  void disable() { enabled = false; }

  float electricalAngle() {
    return _normalizeAngle((float)(sensor_direction * pole_pairs) * sensor->getMechanicalAngle() -
                           zero_electric_angle);
  }

  // SinePWM: each phase swings about the middle of the supply, and clips at its rails.
  void setPhaseVoltage(float q, float, float angle) {
    const double rail = driver->voltage_power_supply / 2;
    std::complex<double> sum;
    for (const double third : {0.0, GIMBAL_TURN / 3, -GIMBAL_TURN / 3})
      sum += _constrain(q * cos(angle + third), -rail, rail) * std::polar(2.0 / 3, -third);
    applied_volts = std::abs(sum);
    field_angle = std::arg(sum);
  }

  void loopFOC() {
    sensor->update();
#ifndef VOLTAGE_IN_MOVE
    voltage.q = _constrain(current_sp, -voltage_limit, voltage_limit);
#endif
    setPhaseVoltage(enabled ? voltage.q : 0, 0, electricalAngle());
  }

  void move(float wanted = NOT_SET) {
    if (_isset(wanted)) target = wanted;
    if (passes++ % (motion_downsample + 1) != 0) return;
    const float dt = (float)(gimbal.time - moved_at);
    if (dt == 0) return;
    moved_at = gimbal.time;
    const float measured = sensor_direction * sensor->getVelocity();
    shaft_velocity += (measured - shaft_velocity) * dt / (LPF_velocity.Tf + dt);
    if (!enabled) return;
    shaft_angle = sensor_direction * sensor->getAngle();
    shaft_velocity_sp = controller == MotionControlType::angle
                            ? feed_forward_velocity + P_angle.P * (target - shaft_angle)
                            : target;
    if (controller == MotionControlType::angle)
      shaft_velocity_sp = _constrain(shaft_velocity_sp, -velocity_limit, velocity_limit);
    float& integral = PID_velocity.integral;
    const float error = shaft_velocity_sp - shaft_velocity, limit = PID_velocity.limit;
    integral = _constrain(integral + PID_velocity.I * error * dt, -limit, limit);
    const bool by_torque = controller == MotionControlType::torque;
    if (!by_torque) current_sp = _constrain(PID_velocity.P * error + integral, -limit, limit);
#ifdef VOLTAGE_IN_MOVE
    voltage.q = by_torque ? target : current_sp;
#else
    if (by_torque) current_sp = target;
#endif
  }

  struct {
    float P, I, D, output_ramp, limit, integral;
    void reset() { integral = 0; }
  } PID_velocity{}, P_angle{};
  struct {
    float Tf;
  } LPF_velocity{};
  struct {
    float q;
  } voltage{};
#ifndef VOLTAGE_IN_MOVE
  float feed_forward_voltage = 0;
#endif
  BLDCDriver3PWM* driver = nullptr;
  Sensor* sensor = nullptr;
  Direction sensor_direction = UNKNOWN;
  MotionControlType controller = MotionControlType::torque;
  TorqueControlType torque_controller = TorqueControlType::voltage;
  int pole_pairs;
  unsigned motion_downsample = 0, passes = 0;
  bool enabled = true;
  double moved_at = 0;
  float target = 0, feed_forward_velocity = 0, shaft_angle = 0, shaft_velocity = 0;
  float shaft_velocity_sp = 0, current_sp = 0, voltage_limit = 0, current_limit = 2;
  float velocity_limit = 20;
  float voltage_sensor_align = 3;
  float zero_electric_angle = 0.2f;  // it should be 0
  float phase_resistance = NOT_SET;
};

using BLDCMotor = FOCMotor;

struct Commander {
  explicit Commander(SerialPort&) {}
  void add(char letter, void (*callback)(char*)) { callbacks[letter] = callback; }
  void scalar(float* value, char* text) { *value = std::stof(text); }
  void run() {
    for (; !Serial.typed.empty(); Serial.typed.pop_front())
      callbacks.at(Serial.typed.front()[0])(&Serial.typed.front()[1]);
  }
  std::map<char, void (*)(char*)> callbacks;
};
