// What `posctl tune` did, in words and as JSON.
#pragma once

#include "core/error.hpp"
#include "methods/method.hpp"
#include "tune/procedure.hpp"

namespace posctl {

struct Tuned {
  enum class Action : std::uint8_t { tune, upload, show, erase };

  Action action = Action::tune;
  std::string port;
  bool simulated = false;
  tune::BoardInfo board;
  tune::Limits limits;
  tune::Tuning tuning;  ///< to show or erase, only the map that the board had
  std::optional<Error> failure;
  std::vector<std::string> notes;  ///< what to check in the plant file
  std::vector<std::string> written;
};

/// What a tuning within these limits is about to do to the board's motor.
std::string intention_text(const Tuned& tuned);

/// The board and, if it was fitted, the motor and the gains that suit it. A line each.
std::vector<Fact> motor_facts(const Tuned& tuned);
std::vector<Fact> map_facts(const tune::MapContents& map);

/// The head, and a row for each speed of the proof.
std::vector<std::vector<std::string>> proof_rows(const std::vector<tune::Proof>& proofs);

/// schemas/tuning.schema.json
std::string tuning_json(const Tuned& tuned);

}  // namespace posctl
