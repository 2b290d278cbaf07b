// A tuning from start to end: probe, sweep, fit, prove, save. docs/tune.md describes it.
#pragma once

#include "tune/proof.hpp"

namespace posctl::tune {

struct Options {
  Limits limits;
  /// The logs from which the map with this id was made. Those at another load are fitted with the
  /// new one. May be empty.
  std::function<std::vector<Log>(const std::string&)> logs_of;
  /// Takes the place of the sweeps and the fit.
  std::optional<RippleModel> given;
  /// Told each stage as it begins. May be empty.
  std::function<void(const std::string&)> announce;
  LogProgress progress;  ///< of the fit
};

/// Filled in as the tuning goes, so that what was measured outlives a failure.
struct Tuning {
  Setup setup;
  int direction = 1;
  Gains gains;
  std::vector<Log> logs;  ///< this tuning's last
  std::optional<Identification> drive;
  std::optional<MapContents> map;
  std::vector<Proof> proofs;
  bool saved = false;
  double seconds = 0;  ///< of the board's time
};

/// Throws an infeasible Error with the cause unless a map was proved and saved. Either way the
/// motor is stopped. After a failure the board has its earlier map, if it can still be reached; if
/// not, it has after its next reset.
void tune(Board& board, const Options& options, Tuning& result);

}  // namespace posctl::tune
