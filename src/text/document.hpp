// Pieces that several output files share. The readers fail as Field's do.
#pragma once

#include "lti/polynomial.hpp"
#include "text/json.hpp"

namespace posctl {

constexpr const char* kDesignAgain =
    "Run `posctl design` again; change the plant file, not this one.";

/// {"format": "posctl.KIND", "version": 1}
Json new_document(std::string_view kind);
/// Refuses a file of another format, with `remedy`, or of a later version.
void expect_document(const Field& root, std::string_view kind, const std::string& remedy);

Json to_json(const Rational& ratio);
Json to_json(const Range& range);
Json to_json(Complex value);
/// null for an infinity.
Json finite_or_null(double value);

template <class Object, class T>
void write_optional(Object& object, const char* key, const std::optional<T>& value) {
  if (value) object[key] = *value;
}

Rational read_rational(const Field& field);
/// An array of exactly this many numbers.
Vector read_numbers(const Field& field, int size);

}  // namespace posctl
