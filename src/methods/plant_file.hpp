// plant.json, in and out.
#pragma once

#include "methods/method.hpp"

namespace posctl {

/// A spec with its method's options. Copies share those.
struct PlantFile : Spec {
  std::shared_ptr<Method> design;

  void set_method(std::shared_ptr<Method> chosen) {
    design = std::move(chosen);
    method = design->traits();
  }
};

/// These throw as drive/spec_keys.hpp says. The path "-" is standard input.
PlantFile read_spec(const Field& root);
PlantFile load_spec(const std::string& path);
PlantFile parse_spec(std::string_view text);
/// Without holding the drive to what its method can do, which does not limit a table.
PlantFile read_drive(const Field& root);

/// The canonical form: in SI, with the defaults spelled out and the plant in the form in which it
/// was given. What the design is left to pick is left out. It reads back the same, bit for bit.
Json to_json(PlantFile file);

/// The text of schemas/plant.schema.json.
std::string plant_schema();

}  // namespace posctl
