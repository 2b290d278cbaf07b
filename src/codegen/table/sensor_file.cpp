#include "codegen/table/sensor_file.hpp"

#include "drive/bounds.hpp"
#include "drive/spec_keys.hpp"

namespace posctl {

bool is_sensor_file(const Field& root) {
  if (!root.is_object() || root.optional("plant") || root.optional("disturbance")) return false;
  const auto sensor = root.optional("sensor");
  return sensor && sensor->is_object() && sensor->optional("error");
}

Spec read_sensor_file(const Field& root) {
  Spec spec;
  spec.method.family = AddOn{};
  spec.preload = true;
  Encoder& encoder = spec.sensor.kind.emplace<Encoder>();
  const Kind only{Encoder::kName, [&] { return none_required(encoder.keys(spec.sensor.error)); }};
  object_key("",
             {text_key("name", spec.name, ""), text_key("description", spec.description, ""),
              quantity_key("period", spec.period, Dimension::angle, bounds::kPeriod, ""),
              travel_key(spec.travel), kinds_key("sensor", "kind", {only}, 0, "")},
             "")
      .read(root);

  // The rules on the error hold whether or not the counts are known.
  Spec counted = spec;
  if (encoder.counts_per_rev == 0)
    std::get<Encoder>(counted.sensor.kind).counts_per_rev = kTwoPi / spec.period;
  check_sensor(root.required("sensor"), counted);
  return spec;
}

}  // namespace posctl
