// Reading a JSON file value by value, with errors that say where.
#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "core/numbers.hpp"
#include "core/quantity.hpp"

namespace posctl {

struct JsonTree;

/// The values that a number may take, in SI. The ends are included unless they are marked open.
struct Bounds {
  double min = -kInfinity;
  double max = kInfinity;
  bool open_min = false;
  bool open_max = false;
};

/// One value of a document. It is cheap to copy, and keeps the document alive. Whatever finds the
/// wrong kind of value throws an input Error with the file, the line and the JSON path.
///
/// Keys and choices match apart from letter case, '_', '-' and spaces; an exact match comes first.
/// One may list other spellings after its usual one: "num|numerator".
class Field {
 public:
  using Words = std::vector<std::string_view>;

  Field(std::shared_ptr<const JsonTree> tree, std::uint32_t node);

  bool is_null() const;
  bool is_boolean() const;
  bool is_number() const;
  bool is_string() const;
  bool is_array() const;
  bool is_object() const;

  /// A member that must be there.
  Field required(std::string_view key, std::string remedy = "add it, with a value") const;
  /// A member that may be left out. One that is null counts as left out.
  std::optional<Field> optional(std::string_view key) const;
  /// Refuses every other key but "$schema", offering the nearest, and two spellings of one key.
  /// Call it first, so that a misspelt key is reported as that and not as a missing one.
  /// The keys in `unlisted` are allowed too, but never offered.
  void allow_keys(const Words& keys, const Words& unlisted = {}) const;

  /// The members of an object, and the key of one.
  std::vector<Field> members() const;
  std::string_view key() const;

  /// The items of an array.
  std::vector<Field> items() const;
  /// The items of an array, of which there may be `most`. Any other value is a list of one.
  std::vector<Field> list(int most) const;
  /// An array of plain numbers.
  Vector numbers() const;

  /// A finite number, in quotes or not.
  double number(const Bounds& bounds = {}) const;
  /// A bare number, which is SI, or a string that may carry a unit.
  double quantity(Dimension dimension, const Bounds& bounds = {}) const;
  /// A whole number from `min` to `max`; 25.0 and "25" are whole too.
  int integer(int min, int max) const;
  std::int64_t integer64(std::int64_t min, std::int64_t max) const;
  /// A whole number from 0 to 2^64 - 1, read without rounding.
  std::uint64_t unsigned64() const;
  std::string string() const;
  bool boolean() const;
  /// The position of this string among `choices`.
  int choice(const Words& choices) const;

  /// Whether this is a string with something after its number, as "5 mNm" is.
  bool has_unit() const;
  /// The value as a message shows it: 1.5, "1500 rpm", a list, an object.
  std::string shown() const;
  std::string path() const;
  int line() const;
  [[noreturn]] void fail(const std::string& message, std::string remedy) const;

 private:
  std::string_view text() const;
  std::vector<Field> children() const;
  std::optional<Field> find(std::string_view key) const;
  void expect_object() const;
  void expect_array() const;
  double si_value(Dimension dimension) const;

  std::shared_ptr<const JsonTree> tree_;
  std::uint32_t node_;
};

/// A parsed file. src/text/decode.hpp and src/text/json_tree.hpp say what is accepted.
class Document {
 public:
  explicit Document(std::shared_ptr<const JsonTree> tree) : tree_(std::move(tree)) {}
  Field root() const { return {tree_, 0}; }

 private:
  std::shared_ptr<const JsonTree> tree_;
};

/// Both throw an input Error, with the file and the line, for what is not JSON or is longer than
/// `limit` bytes. The path "-" is standard input.
Document load_document(const std::string& path, std::size_t limit);
Document parse_document(std::string_view bytes, const std::string& file_name, std::size_t limit);

}  // namespace posctl
