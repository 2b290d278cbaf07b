// What `posctl spectrum` writes for programs. Every number is SI.
#pragma once

#include "measure/change.hpp"
#include "text/json.hpp"

namespace posctl {

/// How a log was read: the "log" object of schemas/spectrum.schema.json.
Json log_json(const Log& log);

std::string spectrum_json(const RippleStudy& study);

/// A row for each order at each speed; with before and after, for each that is compared. Sweeps
/// have a row for each step of angle.
std::string spectrum_csv(const RippleStudy& study);

}  // namespace posctl
