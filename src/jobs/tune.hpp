// What `posctl tune` does.
#pragma once

#include "output/tuning.hpp"

namespace posctl {

struct TuneJob {
  std::string port;  ///< or the path of a plant file, whose motor is then simulated
  int baud = 115200;
  tune::Limits limits;
  bool show = false;
  bool erase = false;
  std::string upload;  ///< a plant file whose ripple takes the place of the sweeps, or empty
  /// The plant file: updated if it is there. The logs go beside it. If empty, kTunedPlant is
  /// written anew.
  std::string output;
  std::string html;

  /// Asked, with what is about to happen, before a real board is moved or erased.
  std::function<bool(const std::string&)> confirm;
  std::function<void(const std::string&)> announce;
  LogProgress progress;
  std::function<bool()> interrupted;
};

constexpr const char* kTunedPlant = "tuned.json";

/// Throws an Error if the board is not reached, or the user declines. A later failure is in the
/// result, and what was measured until then is written.
Tuned run(const TuneJob& job);

}  // namespace posctl
