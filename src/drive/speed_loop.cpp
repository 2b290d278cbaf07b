#include "drive/speed_loop.hpp"

#include "drive/bounds.hpp"

namespace posctl {

Key speed_loop_key(SpeedLoop& loop) {
  using enum Dimension;
  return object_key(
      "speed_loop",
      {quantity_key("rate", loop.rate, frequency, bounds::kRate, "Ticks a second.").required(),
       quantity_key("kp", loop.kp, number, bounds::kAnySign, "Input per rad/s of error.")
           .required(),
       quantity_key("ki", loop.ki, number, bounds::kAnySign, "Input per rad of integrated error.")
           .required()},
      "Your own PI, for an add-on. Each tick I += ki e / rate, then u = kp e + I + the add-on.");
}

}  // namespace posctl
