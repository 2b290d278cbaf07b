// A line with a simulated board at its other end: the C of src/anticog on a simulated motor.
#pragma once

#include <deque>

#include "core/random.hpp"
#include "sim/angle_error.hpp"
#include "sim/rotor.hpp"
#include "tune/bytes.hpp"
#include "tune/line.hpp"

namespace posctl::tune {

/// What a plant file does not say of a board and its motor.
struct Bench {
  int baud = 115200;
  double garbled = 0;        ///< the share of the bytes, each way, with a flipped bit
  double chatter_every = 0;  ///< s between the firmware's own prints; 0 for none
  bool counts_down = false;
  /// The inverter's dead time: inputs within this of 0 act only half as much.
  double dead_band = 0;
  bool saves = true;
  std::uint64_t seed = 1;
};

/// Time passes only in read() and run(). The firmware asks for the input that holds the load.
class SimulatedLine : public Line {
 public:
  /// Throws an input Error unless the spec has an encoder, a speed_loop for its tick, and the
  /// actuator's limits for its full scale. The shaft starts in the middle of any travel, and sticks
  /// at its ends.
  explicit SimulatedLine(const Spec& spec, const Bench& bench = {});

  void write(std::string_view bytes) override;
  std::string read(double patience) override;
  double now() const override { return time_; }
  bool set_baud(int baud) override;

  /// Runs the board and the motor, whether or not anything is sent.
  void run(double seconds);
  /// Restarts the firmware. Returns whether it finds a map in its flash.
  bool reset();

  anticog& firmware() { return *firmware_; }
  Bytes& flash() { return flash_; }
  double angle() const { return start_ + rotor_.angle(); }
  double speed() const { return rotor_.speed(); }
  double output() const { return output_; }
  /// The sensor's reading at a true angle, off by `noise` counts.
  std::uint32_t count_at(double angle, double noise = 0) const;

  /// The largest so far, without their signs. The travel is from the start.
  struct Extremes {
    double input = 0;
    double speed = 0;
    double travel = 0;
  };
  const Extremes& extremes() const { return extremes_; }

 private:
  void tick();
  void move(double duration);
  void serve(double duration);
  char on_the_wire(std::uint8_t byte);

  Spec spec_;
  Bench bench_;
  double full_scale_;
  double start_;
  double holding_input_;
  double longest_step_;
  RippleTable ripple_;
  RippleTable per_input_;
  AngleError error_;
  Rotor rotor_;
  Random random_;

  std::unique_ptr<anticog> firmware_ = std::make_unique<anticog>();
  Bytes flash_;
  double time_ = 0;
  double output_ = 0;
  double applied_ = 0;
  std::deque<std::pair<double, double>> delayed_;  // when each output reaches the motor
  Extremes extremes_;

  int host_baud_;
  std::deque<char> to_board_;
  std::string to_host_;
  double may_send_ = 0;  // bytes
  double may_receive_ = 0;
  double next_chatter_ = 0;
};

}  // namespace posctl::tune
