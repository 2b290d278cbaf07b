// A drive's model, friction, ripple and sensor error, from logs of its input and its motion.
// docs/identify.md describes the method; model.hpp has the equations.
#pragma once

#include <span>

#include "lti/systems.hpp"
#include "measure/identify/user_loop.hpp"
#include "measure/log.hpp"

namespace posctl {

/// The true value is within value +- interval, 19 times in 20, if the model's form is right.
struct Measured {
  double value = 0;
  double interval = 0;
};

/// amplitude sin(order theta + phase), with theta the true angle from the sensor's own zero.
struct MeasuredOrder {
  double order = 1;
  Measured amplitude;
  Measured phase;
};

/// What the logs do not settle, or what is wrong with them.
struct Finding {
  std::string code;  ///< a stable name for scripts
  std::string message;
  std::string remedy;  ///< what to record next
};

/// The model run on the logged input alone, beside the logged speed: a value for each row. A speed
/// from an angle is a mean over a few rows.
struct Replay {
  Vector time;  ///< s from the first row
  Vector input;
  Vector measured;
  Vector modelled;
  double fit = 0;     ///< 1 - |measured - modelled| / |measured - its mean|
  bool poor = false;  ///< the fit is low, and not by the reading's noise alone
  double error = 0;   ///< RMS of measured - modelled
  /// s, or infinite. A model too slow to forget its own errors starts again from the measured
  /// speed this often, as it does after each gap.
  double horizon = kInfinity;
};

struct Identification {
  using Finding = posctl::Finding;

  struct Resonance {
    Measured frequency;  ///< Hz
    Measured damping_ratio;
  };

  std::string form;  ///< such as "two lags and a dead time"
  TransferFunction model;
  /// The same model, if it has a lag: the ripple, the load and the friction then enter after that,
  /// at E. Otherwise they add to the input.
  std::optional<StateSpace> states;

  Measured acceleration;                  ///< of the rigid shaft, rad/s^2 for a unit of input
  std::optional<Measured> gain;           ///< rad/s for a unit of input; an integrator has none
  std::optional<Measured> time_constant;  ///< s; an integrator has none
  std::optional<Measured> lag;            ///< s, between the input and the torque
  Measured delay;                         ///< s
  std::optional<Resonance> resonance;
  std::optional<Measured> friction;  ///< in the input's unit, like the load and the ripple
  std::optional<Measured> load;      ///< pulls towards smaller angles
  /// If the load is not one and the same, its span in each log. `load` is then their middle, and
  /// its interval takes them all in.
  std::vector<Range> loads;

  int highest_order = 0;   ///< that the logs can show; 0 if they can show no ripple
  bool separates = false;  ///< the sensor's error from the ripple; if not, `ripple` holds both
  std::vector<MeasuredOrder> ripple;        ///< by rising order
  std::vector<MeasuredOrder> sensor_error;  ///< rad: the sensor reads theta plus these
  std::vector<MeasuredOrder> per_input;     ///< each amplitude is a share of the input
  /// If the shaft only swept to and fro, within less than a turn. The terms above are then those of
  /// a series that holds only between these angles, and their orders mean nothing alone.
  std::optional<Range> travel;

  std::optional<MeasuredLoop> loop;  ///< if the first log has a set point that explains its input

  /// For the plant file: the intervals, and how the gain varies through the logs and with the
  /// input.
  double gain_uncertainty = 0;
  double delay_uncertainty = 0;  ///< s

  std::vector<Finding> unsettled;
  std::vector<Finding> warnings;
  bool useless = false;  ///< Nothing should be designed on it. The warnings say why.

  bool fits_angle = false;  ///< otherwise the speed
  double noise = 0;         ///< RMS of the reading that is fitted, rad or rad/s
  int outliers = 0;         ///< rows
  double step = 0;          ///< s between rows
  Range speeds;             ///< where the shaft mostly ran, without sign
  Range inputs;             ///< the least and the most
  Replay replay;
};

struct IdentifyOptions {
  /// With both an angle and a speed, the angle is fitted unless it disagrees with the time, as a
  /// logged speed is usually filtered. This fits the speed anyway.
  bool prefer_speed = false;
  LogProgress progress;
  /// The sensor's zero is known to be the same in all the logs. Otherwise their ripple aligns them.
  bool same_zero = false;
};

/// The logs are of one drive, read with LogOptions::needs_input.
///
/// Throws an input Error if they have no quantity in common, too few rows or more than
/// limits::kIdentifyRows, and the infeasible Error "no_excitation" if the input never changes, the
/// shaft never moves, or the one shows no effect on the other.
Identification identify(std::span<const Log> logs, const IdentifyOptions& options = {});

}  // namespace posctl
