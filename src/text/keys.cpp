#include "text/keys.hpp"

#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include "core/typed_text.hpp"
#include "text/names.hpp"

namespace posctl {

namespace {

void describe_bounds(Json& schema, const Bounds& bounds) {
  if (std::isfinite(bounds.min))
    schema[bounds.open_min ? "exclusiveMinimum" : "minimum"] = bounds.min;
  if (std::isfinite(bounds.max))
    schema[bounds.open_max ? "exclusiveMaximum" : "maximum"] = bounds.max;
}

template <class T>
void assign(Json& json, const T& value) {
  json = value;
}
template <class T>
void assign(Json& json, const std::optional<T>& value) {
  if (value) json = *value;
}

template <class T, class Read>
Key scalar_key(std::string_view name, T& value, std::string description, Read read,
               std::function<void(Json&)> describe) {
  return {name,
          std::move(description),
          [&value, read](const Field& field) { value = read(field); },
          [&value](Json& json) { assign(json, value); },
          std::move(describe),
          "",
          false};
}

template <class T>
Key real_key(std::string_view name, T& value, Dimension dimension, const Bounds& bounds,
             std::string description) {
  return scalar_key(
      name, value, std::move(description),
      [=](const Field& field) { return field.quantity(dimension, bounds); },
      [=](Json& schema) {
        if (dimension == Dimension::number) {
          schema["type"] = "number";
        } else {
          schema["$ref"] = "#/$defs/quantity";
        }
        if (const std::string_view unit = si_unit(dimension); !unit.empty()) {
          schema["description"] =
              fmt::format("{} A bare number is in {}.", schema.value("description", ""), unit);
        }
        describe_bounds(schema, bounds);
      });
}

Json schema_of(const Key& key) {
  Json schema{{"description", key.description}};
  Json initial;
  if (key.write && key.if_missing.empty() && !key.is_sparse) key.write(initial);
  key.describe(schema);
  if (!initial.is_null() && !initial.is_structured()) schema["default"] = initial;
  return schema;
}

void read_members(const Field& field, const Keys& members) {
  for (const Key& key : members) {
    const std::optional<Field> member = key.if_missing.empty()
                                            ? field.optional(key.name)
                                            : field.required(key.name, key.if_missing);
    if (member && key.read) key.read(*member);
  }
}

void write_members(Json& json, const Keys& members) {
  for (const Key& key : members) {
    Json value;
    if (key.write) key.write(value);
    const bool nothing = value.empty() || value == 0 || value == false;
    if (!value.is_null() && !(key.is_sparse && nothing))
      json[std::string(usual_spelling(key.name))] = std::move(value);
  }
}

void describe_members(Json& schema, const Keys& members) {
  schema["type"] = "object";
  for (const Key& key : members) {
    const std::string name(usual_spelling(key.name));
    schema["properties"][name] = schema_of(key);
    if (!key.if_missing.empty()) schema["required"].push_back(name);
  }
  schema["additionalProperties"] = false;
}

std::vector<std::string_view> names_of(const std::vector<Kind>& kinds) {
  std::vector<std::string_view> names;
  names.reserve(kinds.size());
  for (const Kind& kind : kinds) names.push_back(kind.name);
  return names;
}

/// Says which kind a stray member belongs to, if it does to one.
void refuse_other_kinds(const Field& field, std::string_view tag, const std::vector<Kind>& kinds,
                        int chosen, const std::vector<std::string_view>& own) {
  for (const Field& member : field.members()) {
    if (find_name(member.key(), own) >= 0) continue;
    for (const Kind& other : kinds) {
      if (find_name(member.key(), names_of(other.choose())) < 0) continue;
      member.fail(fmt::format("the {} {} has no such option: \"{}\" belongs to {}", tag,
                              kinds[chosen].name, excerpt(member.key()), other.name),
                  fmt::format("remove it, or set {}.{} to \"{}\"", field.path(), tag, other.name));
    }
  }
}

}  // namespace

Key Key::required(std::string remedy) && {
  if_missing = std::move(remedy);
  return std::move(*this);
}

Key Key::sparse() && {
  is_sparse = true;
  return std::move(*this);
}

Key Key::read_by(std::function<void(const Field&)> reader) && {
  read = std::move(reader);
  return std::move(*this);
}

Key Key::then(std::function<void(const Field&)> check) && {
  read = [first = std::move(read), check = std::move(check)](const Field& field) {
    first(field);
    check(field);
  };
  return std::move(*this);
}

Key Key::rules(std::string schema) && {
  describe = [first = std::move(describe), schema = std::move(schema)](Json& json) {
    if (first) first(json);
    json.update(Json::parse(schema));
  };
  return std::move(*this);
}

Key quantity_key(std::string_view name, double& value, Dimension dimension, const Bounds& bounds,
                 std::string description) {
  Key key = real_key(name, value, dimension, bounds, std::move(description));
  // An infinite default stands for no limit.
  key.write = [&value](Json& json) {
    if (std::isfinite(value)) json = value;
  };
  return key;
}

Key quantity_key(std::string_view name, std::optional<double>& value, Dimension dimension,
                 const Bounds& bounds, std::string description) {
  return real_key(name, value, dimension, bounds, std::move(description));
}

Key count_key(std::string_view name, double& value, const Bounds& bounds, std::string description) {
  Key key = real_key(name, value, Dimension::number, bounds, std::move(description));
  key.write = [&value](Json& json) { json = whole_or_real(value); };
  return key;
}

template <class Whole>
Key integer_key(std::string_view name, Whole& value, std::int64_t min, std::int64_t max,
                std::string description) {
  using Plain = std::conditional_t<std::is_same_v<Whole, std::int64_t>, std::int64_t, int>;
  return scalar_key(
      name, value, std::move(description),
      [=](const Field& field) { return static_cast<Plain>(field.integer64(min, max)); },
      [=](Json& schema) {
        schema.update({{"type", "integer"}, {"minimum", min}, {"maximum", max}});
      });
}
template Key integer_key(std::string_view, int&, std::int64_t, std::int64_t, std::string);
template Key integer_key(std::string_view, std::int64_t&, std::int64_t, std::int64_t, std::string);
template Key integer_key(std::string_view, std::optional<int>&, std::int64_t, std::int64_t,
                         std::string);

Key seed_key(std::string_view name, std::uint64_t& value, std::string description) {
  return scalar_key(name, value, std::move(description), std::mem_fn(&Field::unsigned64), {})
      .rules(R"({"type": "integer", "minimum": 0, "maximum": 18446744073709551615})");
}

Key text_key(std::string_view name, std::string& value, std::string description) {
  return scalar_key(name, value, std::move(description), std::mem_fn(&Field::string), {})
      .rules(R"({"type": "string"})");
}

Key flag_key(std::string_view name, bool& value, std::string description) {
  return scalar_key(name, value, std::move(description), std::mem_fn(&Field::boolean), {})
      .rules(R"({"type": "boolean"})");
}

Key choice_key(std::string_view name, std::vector<std::string_view> choices, int chosen,
               std::function<void(int)> choose, std::string description) {
  Key key = described_key(name, std::move(description), "{}");
  key.read = [choices, choose = std::move(choose)](const Field& field) {
    choose(field.choice(choices));
  };
  key.write = [word = choices[chosen]](Json& json) { json = word; };
  key.describe = [choices = std::move(choices)](Json& schema) { schema["enum"] = choices; };
  return key;
}

Key object_key(std::string_view name, Keys members, std::string description) {
  const auto shared = std::make_shared<const Keys>(std::move(members));
  return {name,
          std::move(description),
          [shared](const Field& field) {
            field.allow_keys(names_of(*shared));
            read_members(field, *shared);
          },
          [shared](Json& json) { write_members(json, *shared); },
          [shared](Json& schema) { describe_members(schema, *shared); },
          "",
          false};
}

Key kinds_key(std::string_view name, std::string_view tag, std::vector<Kind> kinds, int chosen,
              std::string description) {
  const auto members = [tag](const Kind& kind) {
    return Keys{choice_key(
               tag, {kind.name}, 0, [](int) {}, fmt::format("The {} {}.", tag, kind.name))} +
           kind.choose();
  };
  Key key = described_key(name, std::move(description), "{}");
  key.read = [=](const Field& field) {
    const std::optional<Field> given = field.optional(tag);
    const int which = given ? given->choice(names_of(kinds)) : chosen;
    refuse_other_kinds(field, tag, kinds, which, names_of(members(kinds[which])));
    object_key(name, members(kinds[which]), "").read(field);
  };
  key.write = [=](Json& json) { write_members(json, members(kinds[chosen])); };
  key.describe = [=, kinds = std::move(kinds)](Json& schema) {
    const std::string word(tag);
    schema["type"] = "object";
    schema["properties"][word] =
        schema_of(choice_key(tag, names_of(kinds), chosen, {}, "Which keys apply."));
    for (int i = 0; i < count(kinds); ++i) {
      Json rule;
      const Keys own = members(kinds[i]);
      rule["if"]["properties"][word] = schema_of(own[0]);
      if (i != chosen) rule["if"]["required"].push_back(word);
      describe_members(rule["then"], own);
      schema["allOf"].push_back(rule);
    }
  };
  return key;
}

Key list_key(std::string_view name, Items items, int most, std::string description) {
  Key key = described_key(name, std::move(description), "{}");
  key.read = [=](const Field& field) {
    const std::vector<Field> fields = field.list(most);
    items.resize(0);
    items.resize(count(fields));
    for (int i = 0; i < count(fields); ++i) items.item(i).read(fields[i]);
  };
  key.write = [=](Json& json) {
    json = Json::array();
    for (int i = 0; i < items.size(); ++i) items.item(i).write(json.emplace_back());
  };
  key.describe = [most, items = std::move(items)](Json& schema) {
    items.resize(1);
    const Key item = items.item(0);
    Json one{{"description", item.description}};
    item.describe(one);
    schema["if"] = {{"type", "array"}};
    schema["then"] = {{"items", one}, {"maxItems", most}};
    schema["else"] = one;
  };
  return key;
}

Key described_key(std::string_view name, std::string description, std::string schema) {
  return Key{name, std::move(description), {}, {}, {}, "", false}.rules(std::move(schema));
}

std::vector<std::string_view> names_of(const Keys& keys) {
  std::vector<std::string_view> names;
  names.reserve(keys.size());
  for (const Key& key : keys) names.push_back(key.name);
  return names;
}

Keys none_required(Keys keys) {
  for (Key& key : keys) key.if_missing.clear();
  return keys;
}

Keys operator+(Keys first, const Keys& second) {
  first.insert(first.end(), second.begin(), second.end());
  return first;
}

Json written(const Key& root) {
  Json json = Json::object();
  root.write(json);
  return json;
}

std::string schema_text(const Key& root, std::string_view title) {
  Json schema{{"$schema", "https://json-schema.org/draft/2020-12/schema"},
              {"$comment", "Made from the keys' declarations: see docs/developing.md."},
              {"title", title}};
  schema.update(schema_of(root));
  schema["properties"]["$schema"] = {{"description", "Path of this schema, for editors."},
                                     {"type", "string"}};
  schema["$defs"] = Json::parse(R"json({
    "quantity": {"description": "A bare number, which is SI, or text with a number and its unit.",
                 "type": ["number", "string"], "pattern": "^\\s*[-+\u2212]?(\\d+\\.?\\d*|\\.\\d+)"},
    "numbers": {"description": "A number, or numbers in lists that may be nested.",
                "type": ["number", "array"], "items": {"$ref": "#/$defs/numbers"}}})json");
  return dump(schema);
}

}  // namespace posctl
