#include "methods/plant_file.hpp"

#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include "core/limits.hpp"
#include "drive/spec_keys.hpp"
#include "text/names.hpp"

namespace posctl {

namespace {

/// The files that posctl writes say what they are.
void refuse_other_format(const Field& root) {
  if (const auto format = root.optional("format");
      format && format->is_string() && format->string().starts_with("posctl.")) {
    format->fail(fmt::format("this is a {} file, not a plant file", format->shown()),
                 "give the plant file that it was made from");
  }
}

void refuse_sensor_file(const Field& root) {
  const auto sensor = root.optional("sensor");
  if (root.optional("plant") || root.optional("speed") || !sensor) return;
  root.fail("this file describes only a sensor, and has no plant",
            "make its table with `posctl codegen FILE --target table`, or copy its sensor into a "
            "plant file");
}

/// What the other keys allow depends on the method, so it is read first.
std::shared_ptr<Method> chosen_method(const Field& root) {
  const auto design = root.optional("design");
  if (design && design->is_string()) {
    design->fail("expected an object, but found " + design->shown(),
                 fmt::format("write {{\"method\": {}}}", design->shown()));
  }
  const auto name = design ? design->optional("method") : std::nullopt;
  return all_methods()[name ? name->choice(method_names()) : 0];
}

Key file_key(PlantFile& file, bool torque) {
  const Key preload = flag_key("preload", file.preload,
                               "The disturbance and sensor.error are measured, in the sensor's own "
                               "zero: start with them.")
                          .sparse();
  std::vector<Kind> kinds;
  const int chosen = find_name(file.method.name, method_names());
  for (std::shared_ptr<Method> method : all_methods()) {
    if (count(kinds) == chosen) method = file.design;
    kinds.push_back(
        {method->traits().name, [method, preload] { return method->keys() + Keys{preload}; }});
  }
  return spec_key(file, torque,
                  kinds_key("design", "method", kinds, chosen,
                            "The method and its options. Whatever is left out is picked."));
}

/// What each method needs of the rest of a file, as JSON Schema.
Json method_rules() {
  Json rules = Json::array();
  for (const auto& method : all_methods()) {
    const MethodTraits traits = method->traits();
    Json design{{"description", "Names the method."}};
    design["properties"]["method"] = {{"description", "The method."}, {"const", traits.name}};
    Json rule;
    if (!rules.empty()) {
      design["required"].push_back("method");
      rule["if"]["required"].push_back("design");
    }
    rule["if"]["properties"]["design"] = design;
    Json& then = rule["then"];
    const int least_samples = traits.match(
        [&](ByAngle family) {
          then["required"].push_back("samples_per_period");
          then["not"]["required"].push_back("speed_loop");
          return family.least_samples;
        },
        [&](AddOn) {
          then["required"] = Json::array({"sensor", "speed_loop"});
          return 0;
        });
    then["properties"]["samples_per_period"] = {{"description", "The least for this method."},
                                                {"minimum", least_samples}};
    rules.push_back(rule);
  }
  return {{"allOf", rules}};
}

}  // namespace

PlantFile read_drive(const Field& root) {
  refuse_other_format(root);
  refuse_sensor_file(root);
  PlantFile file;
  file.set_method(chosen_method(root));
  file_key(file, enters_as_torque(root)).read(root);
  return file;
}

PlantFile read_spec(const Field& root) {
  PlantFile file = read_drive(root);
  file.design->complete(root, file);
  return file;
}

PlantFile load_spec(const std::string& path) {
  return read_spec(load_document(path, limits::kInputBytes).root());
}

PlantFile parse_spec(std::string_view text) {
  return read_spec(parse_document(text, "", limits::kInputBytes).root());
}

Json to_json(PlantFile file) { return written(file_key(file, false)); }

std::string plant_schema() {
  PlantFile defaults;
  defaults.set_method(all_methods().front());
  defaults.method.family = ByAngle{};  // the rules hold each method's least samples
  return schema_text(file_key(defaults, false).rules(method_rules().dump()), "posctl plant file");
}

}  // namespace posctl
