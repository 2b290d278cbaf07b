// What the tests of the readers share.
#pragma once

#include <doctest/doctest.h>

#include <nlohmann/json.hpp>
#include <string>

#include "core/error.hpp"
#include "methods/plant_file.hpp"

namespace posctl::reading {

/// The Error that `action` throws. The test fails if there is none, or if it has no remedy.
template <class Action>
Error error_of(Action action) {
  try {
    action();
  } catch (const Error& error) {
    CHECK_FALSE(error.remedy.empty());
    return error;
  }
  FAIL_CHECK("no Error was thrown");
  return input_error("", "", "");
}

/// Checks the field that an input Error names, and some words of its message or remedy.
inline void check_error(const Error& error, const std::string& field, const std::string& words) {
  const std::string text = std::string(error.what()) + "; " + error.remedy;
  INFO(text);
  CHECK(error.kind == Error::Kind::input);
  CHECK(error.field == field);
  CHECK(text.find(words) != std::string::npos);
}

/// A row of a table of bad input.
struct Refusal {
  std::string input;
  std::string field;
  std::string words;
};

template <class Reader>
void check_refusals(Reader read, std::initializer_list<Refusal> rows) {
  for (const Refusal& row : rows) {
    INFO(row.input);
    check_error(error_of([&] { read(row.input); }), row.field, row.words);
  }
}

inline std::string canonical(const PlantFile& spec) { return dump(to_json(spec)); }

inline std::string source_path(const std::string& path) { return POSCTL_SOURCE_DIR "/" + path; }

}  // namespace posctl::reading
