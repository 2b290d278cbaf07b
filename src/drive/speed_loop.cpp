#include "drive/speed_loop.hpp"

#include "drive/bounds.hpp"

namespace posctl {

Keys speed_loop_keys(SpeedLoop& loop) {
  using enum Dimension;
  return {
      quantity_key("rate", loop.rate, frequency, bounds::kRate, "Ticks a second.").required(),
      quantity_key("kp", loop.kp, number, bounds::kAnySign, "Input per rad/s of error.").required(),
      quantity_key("ki", loop.ki, number, bounds::kAnySign, "Input per rad of integrated error.")
          .required(),
      quantity_key("kd", loop.kd, number, bounds::kAnySign,
                   "Input per rad/s^2 of the error's change.")
          .sparse(),
      quantity_key("position_gain", loop.position_gain, number, bounds::kNotNegative,
                   "Of a position loop round the speed loop: rad/s of set point per rad of error.")
          .sparse(),
      quantity_key("jitter", loop.jitter, fraction, {0, 0.9},
                   "How much a tick varies, each way, as a share of it.")
          .sparse()};
}

}  // namespace posctl
