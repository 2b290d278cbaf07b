// The keys of an input file, each declared once, with its unit, bounds, default and description.
// Reading, writing and the JSON Schema all follow from that declaration.
#pragma once

#include <functional>

#include "text/json.hpp"

namespace posctl {

struct Key;
using Keys = std::vector<Key>;

/// A key is bound to the variable that holds its value, and must not outlive it. The value that the
/// variable starts with is the default; an empty std::optional is a key that was left out.
struct Key {
  std::string_view name;  ///< other spellings may follow: "resistance|R"
  std::string description;
  /// Throws an input Error, as Field does.
  std::function<void(const Field&)> read;
  /// Sets the canonical value, in SI. Leaves a null for a key that is to be left out.
  std::function<void(Json&)> write;
  /// Adds the rules of its value to a JSON Schema.
  std::function<void(Json&)> describe;
  std::string if_missing;  ///< the remedy; empty for a key that may be left out
  bool is_sparse = false;

  Key required(std::string remedy = "add it, with a value") &&;
  /// Not written while it is zero, false or empty.
  Key sparse() &&;
  /// For a value that has more spellings, or whose unit depends on another key.
  Key read_by(std::function<void(const Field&)> reader) &&;
  /// Runs once the value is read, for rules that span keys.
  Key then(std::function<void(const Field&)> check) &&;
  /// More JSON Schema keywords, as the text of an object.
  Key rules(std::string schema) &&;
};

/// For a key that takes a unit, but not always the same; it needs read_by().
constexpr Dimension kUnitVaries = Dimension::fraction;

Key quantity_key(std::string_view name, double& value, Dimension dimension, const Bounds& bounds,
                 std::string description);
Key quantity_key(std::string_view name, std::optional<double>& value, Dimension dimension,
                 const Bounds& bounds, std::string description);
/// A number that is written as an integer if it is one.
Key count_key(std::string_view name, double& value, const Bounds& bounds, std::string description);
/// For int, std::int64_t and std::optional<int>.
template <class Whole>
Key integer_key(std::string_view name, Whole& value, std::int64_t min, std::int64_t max,
                std::string description);
Key seed_key(std::string_view name, std::uint64_t& value, std::string description);
Key text_key(std::string_view name, std::string& value, std::string description);
Key flag_key(std::string_view name, bool& value, std::string description);

/// One of `choices`, by its position.
Key choice_key(std::string_view name, std::vector<std::string_view> choices, int chosen,
               std::function<void(int)> choose, std::string description);
template <class Enum>
Key choice_key(std::string_view name, Enum& value, std::vector<std::string_view> choices,
               std::string description) {
  return choice_key(
      name, std::move(choices), static_cast<int>(value),
      [&value](int i) { value = static_cast<Enum>(i); }, std::move(description));
}

/// Its members are read and written in this order, and any other is refused. A file's root is such
/// a key, with no name.
Key object_key(std::string_view name, Keys members, std::string description);

/// One of several kinds of object, told apart by the member `tag`.
struct Kind {
  std::string_view name;
  /// Makes the variable one of this kind, if it is not, and returns its members.
  std::function<Keys()> choose;
};
Key kinds_key(std::string_view name, std::string_view tag, std::vector<Kind> kinds, int chosen,
              std::string description);

/// The items of a list, whatever their type.
struct Items {
  std::function<int()> size;
  std::function<void(int)> resize;
  std::function<Key(int)> item;
};
Key list_key(std::string_view name, Items items, int most, std::string description);

/// Up to `most` values, each as `key_of` declares it. One value may stand without brackets.
template <class T, class KeyOf>
Key list_key(std::string_view name, std::vector<T>& values, int most, KeyOf key_of,
             std::string description) {
  return list_key(name,
                  {[&values] { return count(values); }, [&values](int n) { values.resize(n); },
                   [&values, key_of](int i) { return key_of(values[i]); }},
                  most, std::move(description));
}

/// A value, as `key_of` declares it, that may be left out.
template <class T, class KeyOf>
Key optional_key(std::optional<T>& value, KeyOf key_of) {
  T sample{};
  Key key = key_of(sample);
  key.read = [&value, key_of](const Field& field) {
    key_of(value ? *value : value.emplace()).read(field);
  };
  key.write = [&value, key_of](Json& json) {
    if (value) key_of(*value).write(json);
  };
  key.describe = [key_of](Json& schema) {
    T empty{};
    key_of(empty).describe(schema);
  };
  return key;
}

/// A key that its owner reads and writes by hand. `schema` is the text of its rules.
Key described_key(std::string_view name, std::string description, std::string schema);

std::vector<std::string_view> names_of(const Keys& keys);
/// For an object that only changes values which are there already.
Keys none_required(Keys keys);
Keys operator+(Keys first, const Keys& second);

/// The canonical form of a file.
Json written(const Key& root);
/// The JSON Schema of a file, for a root whose variables hold their defaults. It changes them.
std::string schema_text(const Key& root, std::string_view title);

}  // namespace posctl
