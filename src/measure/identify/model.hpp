// The model that is fitted. With u the input, theta the true angle and w the speed,
//
//   lag i' + i = u(t - delay)
//   a = gain i + i per_input(theta) + ripple(theta) - load - friction sign(w)
//   w = [1 / (s + damping) + (share s + skew W) / (s^2 + 2 zeta W s + W^2)] a
//   the sensor reads theta + error(theta)
//
// a is an acceleration, and so are ripple, load and friction here: the model is then linear in
// them, and in per_input. Two lags so close that they ring are the mode alone: no 1 / (s +
// damping), and a skew of 1. Divide by `gain` for the input's unit.
#pragma once

#include <array>
#include <bitset>
#include <cmath>
#include <cstdint>

#include "lti/systems.hpp"

namespace posctl::identification {

/// The model is linear in those before kDamping.
enum Parameter : std::uint8_t {
  kGain,
  kFriction,
  kLoad,
  kBend,  ///< adds bend i |i| to a; only a probe for a drive that is not linear
  kDamping,
  kDelay,
  kLag,
  kModeFrequency,  ///< W, rad/s
  kModeDamping,    ///< zeta
  kModeShare,
  kModeSkew,
  kParameters
};

/// sine sin(order theta) + cosine cos(order theta)
struct Term {
  /// Where the logs cannot tell which kind an order is, it goes to the earliest.
  enum class Kind : std::uint8_t { ripple, sensor, per_input };

  Kind kind = Kind::ripple;
  double order = 1;
  bool free_order = false;  ///< the order is itself an unknown
  double sine = 0;
  double cosine = 0;

  bool operator==(const Term&) const = default;
  int unknowns() const { return free_order ? 3 : 2; }
  double amplitude() const { return std::hypot(sine, cosine); }
};

/// A load that is not `fixed` is no parameter, but a state of the filter in prediction.hpp.
enum class Load : std::uint8_t { fixed, per_log, moving };

struct Model {
  std::array<double, kParameters> value{};
  std::bitset<kParameters> has{};  ///< Only these are fitted.
  bool mode_alone = false;
  /// The ripple adds to u and not to i, as a current sensor's error does: it passes the lag too.
  bool ripple_at_input = false;
  std::vector<Term> terms;
  /// rad/s. Below it unknown torques outweigh the noise of the reading.
  double noise_corner = 0;
  Load load = Load::fixed;
  /// rad/s. Below it the drift of a moving load outweighs the noise of the reading.
  double drift_corner = 0;

  double operator[](Parameter parameter) const { return value[parameter]; }
  void set(Parameter parameter, double to) {
    has[parameter] = true;
    value[parameter] = to;
  }
  void drop(Parameter parameter) {
    has[parameter] = false;
    value[parameter] = 0;
  }

  /// Two lags that are about equal can trade time with hardly any effect, so one has to be held.
  bool lags_coincide() const { return std::abs(value[kLag] * value[kDamping] - 1) < kAboutEqual; }
  static constexpr double kAboutEqual = 0.2;  ///< their sum then shapes the response to 1 %

  double ripple_lag() const { return ripple_at_input ? value[kLag] : 0; }

  /// Those that it has, in order.
  std::vector<Parameter> parameters() const;
  /// The parameters, then each term's sine, cosine and free order.
  std::vector<double*> unknowns();

  /// From the input to the speed, without the dead time.
  TransferFunction transfer_function() const;
  /// The same, unless `mode_alone`. E is where a torque in the input's unit enters.
  StateSpace state_space() const;
  /// Speed over input at this frequency in rad/s, with the dead time.
  Complex response(double frequency) const;
};

}  // namespace posctl::identification
