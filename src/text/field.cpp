#include "text/field.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <cmath>
#include <utility>

#include "core/error.hpp"
#include "core/typed_text.hpp"
#include "text/decode.hpp"
#include "text/file.hpp"
#include "text/json_tree.hpp"
#include "text/names.hpp"

namespace posctl {
namespace {

using NodeKind = JsonTree::Kind;

/// The value of `text`, if the whole of it is an integer in the plainest form.
template <class Integer>
std::optional<Integer> read_whole(std::string_view text) {
  Integer value = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
  if (error != std::errc{} || end != text.data() + text.size()) return std::nullopt;
  return value;
}

}  // namespace

Field::Field(std::shared_ptr<const JsonTree> tree, std::uint32_t node)
    : tree_(std::move(tree)), node_(node) {}

bool Field::is_null() const { return tree_->nodes[node_].kind == NodeKind::null; }
bool Field::is_boolean() const { return tree_->nodes[node_].kind == NodeKind::boolean; }
bool Field::is_number() const { return tree_->nodes[node_].kind == NodeKind::number; }
bool Field::is_string() const { return tree_->nodes[node_].kind == NodeKind::string; }
bool Field::is_array() const { return tree_->nodes[node_].kind == NodeKind::array; }
bool Field::is_object() const { return tree_->nodes[node_].kind == NodeKind::object; }

std::string_view Field::text() const { return tree_->view(tree_->nodes[node_].value); }
std::string_view Field::key() const { return tree_->view(tree_->nodes[node_].key); }
std::string Field::path() const { return tree_->path(node_); }
int Field::line() const { return tree_->nodes[node_].line; }

std::string Field::shown() const {
  if (is_array()) return "a list";
  if (is_object()) return "an object";
  return is_string() ? '"' + excerpt(text()) + '"' : excerpt(text());
}

void Field::fail(const std::string& message, std::string remedy) const {
  Error error = input_error(path(), message, std::move(remedy));
  error.file = tree_->file;
  error.line = line();
  throw std::move(error);
}

std::vector<Field> Field::children() const {
  std::vector<Field> fields;
  const auto& nodes = tree_->nodes;
  for (auto child = node_ + 1; child < nodes[node_].end; child = nodes[child].end) {
    fields.emplace_back(tree_, child);
  }
  return fields;
}

void Field::expect_object() const {
  if (is_object()) return;
  fail("expected an object, but found " + shown(), "write it as {\"key\": value, ...}");
}

std::optional<Field> Field::find(std::string_view name) const {
  expect_object();
  std::optional<Field> found;
  const auto& nodes = tree_->nodes;
  for (auto child = node_ + 1; child < nodes[node_].end; child = nodes[child].end) {
    const std::string_view typed = tree_->view(nodes[child].key);
    if (typed == name) return Field(tree_, child);
    if (!found && spells(typed, name)) found.emplace(tree_, child);
  }
  return found;
}

std::optional<Field> Field::optional(std::string_view name) const {
  std::optional<Field> member = find(name);
  if (member && member->is_null()) member.reset();
  return member;
}

Field Field::required(std::string_view name, std::string remedy) const {
  if (const std::optional<Field> member = find(name)) {
    if (member->is_null()) member->fail("the value is null, but it is required", "give it a value");
    return *member;
  }
  const std::string_view usual = usual_spelling(name);
  Error error = input_error(fmt::format("{}{}{}", path(), node_ == 0 ? "" : ".", usual),
                            fmt::format("the key \"{}\" is missing", usual), std::move(remedy));
  error.file = tree_->file;
  error.line = line();
  throw std::move(error);
}

void Field::allow_keys(const Words& keys, const Words& unlisted) const {
  expect_object();
  std::vector<std::string_view> known(keys);
  known.insert(known.end(), unlisted.begin(), unlisted.end());
  std::vector<std::optional<Field>> given(known.size());
  for (const Field& member : children()) {
    if (spells(member.key(), "$schema")) continue;
    const int which = find_name(member.key(), known);
    if (which < 0) {
      member.fail(fmt::format("unknown key \"{}\"", excerpt(member.key())),
                  suggest_name(member.key(), Names(known).first(keys.size())));
    }
    if (const std::optional<Field>& first = given[which]) {
      member.fail(fmt::format("duplicate key \"{}\": it means the same as \"{}\" on line {}",
                              excerpt(member.key()), excerpt(first->key()), first->line()),
                  "keep one of the two");
    }
    given[which] = member;
  }
}

std::vector<Field> Field::members() const {
  expect_object();
  return children();
}

void Field::expect_array() const {
  if (is_array()) return;
  fail("expected a list, but found " + shown(), "write it as [first, second, ...]");
}

std::vector<Field> Field::items() const {
  expect_array();
  return children();
}

std::vector<Field> Field::list(int most) const {
  if (!is_array()) return {*this};
  std::vector<Field> fields = children();
  if (count(fields) > most) {
    fail(fmt::format("the list has {} items, and the limit is {}", fields.size(), most),
         "shorten it");
  }
  return fields;
}

Vector Field::numbers() const {
  expect_array();
  Vector values;
  const auto end = tree_->nodes[node_].end;
  values.reserve(end - node_ - 1);
  // Whatever has children is no number, so the items are consecutive nodes.
  for (Field item(tree_, node_ + 1); item.node_ < end; ++item.node_)
    values.push_back(item.number());
  return values;
}

double Field::si_value(Dimension dimension) const {
  if (is_number()) {
    if (const std::optional<double> value = read_double(text())) return *value;
  } else if (!is_string()) {
    fail("expected a number, but found " + shown(), "write one number here");
  }
  try {
    return parse_quantity(text(), dimension, "");
  } catch (const Error& error) {
    fail(error.what(), error.remedy);
  }
}

double Field::quantity(Dimension dimension, const Bounds& bounds) const {
  const double value = si_value(dimension);
  const bool low = bounds.open_min ? value <= bounds.min : value < bounds.min;
  const bool high = bounds.open_max ? value >= bounds.max : value > bounds.max;
  if (!low && !high) return value;
  const char* const relation =
      low ? (bounds.open_min ? "above" : "at least") : (bounds.open_max ? "below" : "at most");
  const std::string_view unit = si_unit(dimension);
  std::string remedy = "correct the value";
  if (!unit.empty() && !has_unit()) remedy += fmt::format("; with no unit it is in {}", unit);
  if (dimension == Dimension::fraction) remedy += "; 0.3 and \"30 %\" mean the same";
  fail(fmt::format("{} is out of range: it must be {} {:g}{}{}", shown(), relation,
                   low ? bounds.min : bounds.max, unit.empty() ? "" : " ", unit),
       remedy);
}

double Field::number(const Bounds& bounds) const { return quantity(Dimension::number, bounds); }

std::int64_t Field::integer64(std::int64_t min, std::int64_t max) const {
  constexpr double kExact = 0x1p53;  // below this a double holds every whole number
  const double value = number();
  std::optional<std::int64_t> whole = read_whole<std::int64_t>(text());
  if (!whole && value == std::floor(value) && std::abs(value) < kExact) {
    whole = static_cast<std::int64_t>(value);
  }
  if (whole && *whole >= min && *whole <= max) return *whole;
  fail(fmt::format("{} is {}", shown(),
                   value == std::floor(value) ? "out of range" : "not a whole number"),
       fmt::format("give a whole number from {} to {}", min, max));
}

int Field::integer(int min, int max) const { return static_cast<int>(integer64(min, max)); }

std::uint64_t Field::unsigned64() const {
  if (const auto value = read_whole<std::uint64_t>(text())) return *value;
  return static_cast<std::uint64_t>(integer64(0, std::numeric_limits<std::int64_t>::max()));
}

std::string Field::string() const {
  if (!is_string()) fail("expected text, but found " + shown(), "put the text in double quotes");
  return std::string(text());
}

bool Field::boolean() const {
  if (is_boolean() || is_string()) {
    if (spells(text(), "true")) return true;
    if (spells(text(), "false")) return false;
  }
  fail("expected true or false, but found " + shown(), "write true or false");
}

int Field::choice(const Words& choices) const {
  const std::string typed = is_string() ? plain_text(text()) : "";
  const int which = find_name(typed, choices);
  if (which < 0) fail(shown() + " is not one of the choices", suggest_name(typed, choices));
  return which;
}

bool Field::has_unit() const {
  if (!is_string()) return false;
  const std::string plain = plain_text(text());
  return plain.find_first_not_of("0123456789+-.,/eE ") != std::string::npos &&
         plain.find_first_of("0123456789") != std::string::npos;
}

Document parse_document(std::string_view bytes, const std::string& file_name, std::size_t limit) {
  try {
    limit = std::min<std::size_t>(limit, 1 << 30);  // JsonTree counts in 32 bits
    if (bytes.size() > limit) {
      throw input_error("", fmt::format("the file is larger than the limit of {} bytes", limit),
                        "check that this is the right file");
    }
    auto tree = std::make_shared<JsonTree>(parse_json(decode_text(bytes)));
    tree->file = file_name;
    return Document(std::move(tree));
  } catch (Error& error) {
    error.file = file_name;
    throw;
  }
}

Document load_document(const std::string& path, std::size_t limit) {
  return parse_document(read_file(path, limit), path == "-" ? "standard input" : path, limit);
}

}  // namespace posctl
