#include "methods/controller_file.hpp"

#include <bit>
#include <nlohmann/json.hpp>

#include "core/hash.hpp"
#include "core/limits.hpp"
#include "core/text.hpp"
#include "text/document.hpp"
#include "text/file.hpp"

namespace posctl {
namespace {

/// Over the keys, the strings, and the numbers' values, in order.
std::uint64_t hash_of(const Json& json, std::uint64_t hash = fingerprint("")) {
  if (json.is_number()) {
    const auto bits = std::bit_cast<std::uint64_t>(json.get<double>() + 0.0);
    hash = (hash ^ bits) * 0x100000001b3;
    return hash ^ (hash >> 32);
  }
  if (json.is_string()) return fingerprint(json.get_ref<const std::string&>(), hash);
  if (!json.is_structured()) return hash;
  for (auto item = json.begin(); item != json.end(); ++item) {
    hash = hash_of(*item, json.is_object() ? fingerprint(item.key(), hash) : hash);
  }
  return fingerprint("]", hash);
}

/// What the checksum covers. It is part of the format: a later version has to keep it for this one.
Json designed_part(const Controller& controller) {
  Json json = Json::object();
  controller.spec.design->write_timing(controller, json);
  json["valid_speeds"] = to_json(controller.valid_speeds);
  controller.law->write_figures(json);
  controller.law->write_coefficients(json);
  return json;
}

/// Over a spec as it stands in a file, so that a later posctl with more keys finds the same. The
/// order of the keys does not count.
std::uint64_t hash_of(const Field& field) {
  if (field.is_number()) return hash_of(Json(field.number()));
  if (field.is_string()) return fingerprint(field.string());
  if (field.is_boolean()) return fingerprint(field.boolean() ? "+" : "-");
  std::uint64_t hash = 0;
  if (field.is_object()) {
    for (const Field& member : field.members()) hash += fingerprint(member.key(), hash_of(member));
  } else if (field.is_array()) {
    for (const Field& item : field.items()) hash = fingerprint(",", hash + hash_of(item));
  }
  return hash;
}

std::string hexadecimal(std::uint64_t hash) { return fmt::format("{:016x}", hash); }

}  // namespace

Json to_json(const Controller& controller) {
  Json designed = designed_part(controller);
  Json json = new_document("controller");
  json["method"] = controller.spec.method.name;
  json["checksum"] = hexadecimal(hash_of(designed));
  Json spec = to_json(controller.spec);
  if (!controller.version1) {
    json["spec_checksum"] =
        hexadecimal(hash_of(parse_document(dump(spec), "spec", limits::kResultBytes).root()));
  }
  json["spec"] = std::move(spec);
  // Room for all, because growing an ordered object copies its members.
  json.get_ref<Json::object_t&>().reserve(json.size() + designed.size());
  for (auto item = designed.begin(); item != designed.end(); ++item)
    json[item.key()] = std::move(*item);
  return json;
}

void write_controller(const std::string& path, const Controller& controller) {
  write_file(path, dump(to_json(controller)));
}

Controller read_controller(const Field& root) {
  expect_document(root, "controller", "If it is a plant file, run `posctl design` on it first.");
  Controller controller;
  controller.spec = read_spec(root.required("spec"));
  const Spec& spec = controller.spec;
  if (const Field method = root.required("method"); method.string() != spec.method.name) {
    method.fail(fmt::format("is {}, but the spec's is \"{}\"", method.shown(), spec.method.name),
                kDesignAgain);
  }
  controller.law = controller.spec.design->read_law(root, spec);
  const Field valid = root.required("valid_speeds");
  const Vector speeds = read_numbers(valid, 2);
  if (!(speeds[0] > 0 && speeds[1] >= speeds[0]))
    valid.fail("needs two rising, positive speeds", kDesignAgain);
  controller.valid_speeds = {speeds[0], speeds[1]};
  controller.spec.design->read_timing(root, controller);
  if (const Field checksum = root.required("checksum");
      checksum.string() != hexadecimal(hash_of(designed_part(controller)))) {
    checksum.fail(
        "does not match: a coefficient, or the spec's sampling, has been edited since the design",
        kDesignAgain);
  }
  const std::optional<Field> spec_checksum = root.optional("spec_checksum");
  controller.version1 = !spec_checksum;
  if (spec_checksum && spec_checksum->string() != hexadecimal(hash_of(root.required("spec")))) {
    spec_checksum->fail("does not match: the spec has been edited since the design", kDesignAgain);
  }
  return controller;
}

Controller load_controller(const std::string& path) {
  return read_controller(load_document(path, limits::kResultBytes).root());
}

Spec load_any_spec(const std::string& path) {
  const Field root = load_document(path, limits::kResultBytes).root();
  return root.is_object() && root.optional("checksum") ? read_controller(root).spec
                                                       : read_spec(root);
}

std::string content_hash(const Controller& controller) {
  return hexadecimal(hash_of(to_json(controller)));
}

}  // namespace posctl
