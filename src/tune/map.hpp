// From a model of the ripple to the bytes that a board plays, and back.
#pragma once

#include "drive/drive.hpp"
#include "measure/identify/identify.hpp"
#include "tune/board.hpp"
#include "tune/loop.hpp"

namespace posctl::tune {

/// Orders are cycles in a turn of the true angle, and amplitudes are in the input's unit.
struct RippleModel {
  std::vector<Harmonic> ripple;
  std::vector<Harmonic> per_input;  ///< shares of the input
  std::vector<Harmonic> error;      ///< rad
  std::optional<Range> travel;      ///< outside which the terms say nothing
  double delay = 0;                 ///< s, from the input to where the ripple enters
  double delay_uncertainty = 0;
  double lag = 0;  ///< s, likewise

  bool empty() const { return ripple.empty() && per_input.empty() && error.empty(); }
};

/// The time constant between the input and where the ripple enters, s.
double ripple_lag(const Drive& drive);

RippleModel ripple_model(const Identification& drive);
/// Throws an input Error if the ripple is not a torque or an input, or does not repeat in a turn.
RippleModel ripple_model(const Spec& spec);

/// By the model: the RMS speed ripple with the map over that without, at this speed, in a loop
/// whose crossover is `crossover`. It counts the dead time's uncertainty, the aliases of the tick,
/// and the sensor's noise, but not the fading or the sensor's error.
double predicted_ratio(const RippleModel& model, const Setup& setup, double crossover,
                       double speed);

/// Fits the board's room. It fades out below the first speed at which predicted_ratio() reaches 1.
Bytes make_map(const RippleModel& model, const BoardInfo& board, int direction, const Setup& setup,
               double crossover);

/// What a map does. The tables span one turn of the raw count, and may be empty.
struct MapContents {
  Vector ripple;     ///< what is added to the input
  Vector per_input;  ///< the share of the demand that is added
  Vector error;      ///< rad
  double lead = 0;   ///< s
  double lag = 0;
  Range fade;  ///< rad/s
  int bytes = 0;
  std::string id;  ///< its CRC, in hexadecimal
};

MapContents map_contents(const Bytes& map, const BoardInfo& board);

}  // namespace posctl::tune
