// Reading and writing a key that has no default. The readers fail as Field's do.
#pragma once

#include <optional>

#include "text/field.hpp"

namespace posctl {

inline std::optional<double> optional_quantity(const Field& object, std::string_view key,
                                               Dimension dimension, const Bounds& bounds) {
  if (const auto member = object.optional(key)) return member->quantity(dimension, bounds);
  return std::nullopt;
}

inline std::optional<double> optional_number(const Field& object, std::string_view key,
                                             const Bounds& bounds) {
  return optional_quantity(object, key, Dimension::number, bounds);
}

inline std::optional<int> optional_integer(const Field& object, std::string_view key, int min,
                                           int max) {
  if (const auto member = object.optional(key)) return member->integer(min, max);
  return std::nullopt;
}

template <class Object, class T>
void write_optional(Object& object, const char* key, const std::optional<T>& value) {
  if (value) object[key] = *value;
}

}  // namespace posctl
