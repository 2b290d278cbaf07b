#include "drive/requirement.hpp"

#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include "core/limits.hpp"
#include "drive/bounds.hpp"
#include "text/document.hpp"

namespace posctl {

namespace {

Range read_speed_range(const Field& field) {
  std::vector<Field> ends;
  if (field.is_object()) {
    field.allow_keys({"min", "max"});
    ends = {field.required("min"), field.required("max")};
  } else if (field.is_array()) {
    ends = field.items();
  }
  if (ends.size() != 2) {
    field.fail("expected the lowest and the highest speed, but found " +
                   (field.is_array() ? fmt::format("a list of {}", ends.size()) : field.shown()),
               R"(write it like ["100 rpm", "3000 rpm"])");
  }
  const Range range{ends[0].quantity(Dimension::speed, bounds::kSpeed),
                    ends[1].quantity(Dimension::speed, bounds::kSpeed)};
  const std::string shown = ends[0].shown() + " to " + ends[1].shown();
  if (ends[0].has_unit() != ends[1].has_unit()) {
    field.fail(shown + " is ambiguous: one end has a unit, and the other would be in rad/s",
               "give both ends a unit");
  }
  if (range.min > range.max) field.fail(shown + " runs backwards", "put the lowest speed first");
  return range;
}

Keys limit_keys(Requirement& r) {
  using enum Dimension;
  using bounds::kNotNegative;
  return {quantity_key("min_reduction_db", r.min_reduction_db, decibels, {-400, 400},
                       "Least reduction of the RMS ripple against no compensation."),
          quantity_key("max_ripple_rms", r.max_ripple_rms, speed, kNotNegative,
                       "Largest RMS ripple of the speed."),
          quantity_key("max_ripple_peak_to_peak", r.max_ripple_peak_to_peak, speed, kNotNegative,
                       "Largest peak-to-peak ripple of the speed."),
          quantity_key("max_mean_error", r.max_mean_error, speed, kNotNegative,
                       "Largest error of the mean speed."),
          quantity_key("max_settling_periods", r.max_settling_periods, number,
                       {0, limits::kPeriods}, "Most periods that the ripple may take to settle."),
          quantity_key("max_sensitivity", r.max_sensitivity, number, bounds::kPositive,
                       "Largest peak sensitivity, as a factor.")};
}

void check_overlap(const Field& field, const Range& range, const Range& declared) {
  if (declared.contains(range.min) || range.contains(declared.min)) return;
  field.fail(
      fmt::format("{:g} to {:g} rpm lies outside the speed_range of {:g} to {:g} rpm, so the "
                  "requirement would never be checked",
                  range.min / kRpm, range.max / kRpm, declared.min / kRpm, declared.max / kRpm),
      "make the two ranges overlap");
}

}  // namespace

Key speed_range_key(std::optional<Range>& range, std::string description) {
  Key key = described_key(
      "speed_range", std::move(description),
      R"({"type": ["array", "object"], "minItems": 2, "maxItems": 2, "required": ["min", "max"],
          "items": {"$ref": "#/$defs/quantity", "exclusiveMinimum": 0},
          "examples": [["100 rpm", "3000 rpm"]]})");
  key.read = [&range](const Field& field) { range = read_speed_range(field); };
  key.write = [&range](Json& json) {
    if (range) json = to_json(*range);
  };
  return key;
}

Key requirements_key(std::vector<Requirement>& requirements, const std::optional<Range>& declared) {
  constexpr int kMostRequirements = 256;
  const auto key_of = [&declared](Requirement& r) {
    const Key speeds =
        speed_range_key(r.speed_range, "Where the limits hold; every speed if left out.")
            .then([&](const Field& field) {
              if (declared && r.speed_range) check_overlap(field, *r.speed_range, *declared);
            });
    return object_key("", Keys{speeds} + limit_keys(r),
                      "One or more limits, and the speeds at which they hold.")
        .then([&r](const Field& field) {
          if (!written(object_key("", limit_keys(r), "")).empty()) return;
          field.fail("the requirement has no limit", "add one, such as \"min_reduction_db\": 20");
        })
        .rules(R"({"not": {"propertyNames": {"const": "speed_range"}}})");
  };
  return list_key("requirements", requirements, kMostRequirements, key_of,
                  "What posctl simulate checks.");
}

}  // namespace posctl
