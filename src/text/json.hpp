// JSON out, as Json and dump(), and JSON in, as Document and Field from src/text/field.hpp.
#pragma once

#include <nlohmann/json_fwd.hpp>
#include <string>

#include "text/field.hpp"

namespace posctl {

using Json = nlohmann::ordered_json;

/// Strict JSON, indented by 2, with an array of scalars on one line and a newline at the end. A
/// double gets the fewest digits that read back the same. Bytes that are not UTF-8 become U+FFFD.
/// For a NaN or an infinity it throws the Error "not_finite", with the JSON path.
std::string dump(const Json& json);

/// An integer if the value is one, as orders and counts mostly are.
Json whole_or_real(double value);

}  // namespace posctl
