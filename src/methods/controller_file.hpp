// controller.json, in and out.
//
// Everything but "spec" is covered by a checksum. Codegen and simulate run the tables, so an edit
// to C2, say, would otherwise be ignored in silence.
#pragma once

#include "methods/controller.hpp"
#include "text/json.hpp"

namespace posctl {

Json to_json(const Controller& controller);
void write_controller(const std::string& path, const Controller& controller);

/// Throws an input Error for another kind of file, a later version, an edit outside "spec", or a
/// "spec" that the tables do not fit. The path "-" is standard input.
Controller load_controller(const std::string& path);
Controller read_controller(const Field& root);

/// The spec of a plant file, or of a controller file.
Spec load_any_spec(const std::string& path);

/// 16 hexadecimal digits that change with anything in the controller, and not with its file's
/// layout.
std::string content_hash(const Controller& controller);

}  // namespace posctl
