#include "text/json_tree.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <map>
#include <utility>

#include "core/error.hpp"
#include "core/limits.hpp"
#include "core/typed_text.hpp"
#include "text/decode.hpp"

namespace posctl {
namespace {

using Index = JsonTree::Index;
using NodeKind = JsonTree::Kind;
using Span = JsonTree::Span;

constexpr Index kOpen = ~Index{0};  // the `end` of a container that is still being read
constexpr const char* kDecimalComma =
    "write a number with a decimal point and no thousands separator, as in 1500.25";

class Parser {
 public:
  explicit Parser(std::string text) {
    tree_.nodes.reserve(text.size() / 16);  // enough for a file of doubles
    tree_.text = std::move(text);
  }

  JsonTree parse() && {
    skip_blank();
    if (at_end()) fail("the file is empty", "check that this is the right file");
    value({}, 0);
    skip_blank();
    if (!at_end())
      expected("the end of the file", "keep one object in the file, and match its braces");
    return std::move(tree_);
  }

 private:
  bool at_end() const { return at_ >= tree_.text.size(); }
  char peek() const { return tree_.text[at_]; }  // '\0' at the end
  std::string_view rest() const { return std::string_view(tree_.text).substr(at_); }

  bool take(char c) {
    if (peek() != c) return false;
    ++at_;
    return true;
  }

  bool take_digits() {
    const Index start = at_;
    while (is_digit(peek())) ++at_;
    return at_ > start;
  }

  [[noreturn]] void fail(const std::string& message, std::string remedy) const {
    Error error = input_error(tree_.path(current_), message, std::move(remedy));
    error.line = line_;
    throw std::move(error);
  }

  [[noreturn]] void expected(std::string_view what, std::string remedy) const {
    if (at_end()) {
      fail(fmt::format("expected {}, but the file ends", what),
           "check that the file is whole, and that every bracket is closed");
    }
    for (const std::string_view quote : {"'", "\u2018", "\u201C", "\u201D", "\u201E"}) {
      if (rest().starts_with(quote)) remedy = "use straight double quotes: \"";
    }
    const std::string found = excerpt(rest().substr(0, rest().find('\n')));
    fail(fmt::format("expected {}, but found: {}", what, found), std::move(remedy));
  }

  void skip(std::size_t size) {
    for (; size > 0 && !at_end(); --size) line_ += tree_.text[at_++] == '\n' ? 1 : 0;
  }

  void skip_blank() {
    for (;;) {
      while (peek() == ' ') ++at_;
      if (peek() > '#' && peek() != '/') return;  // the usual case, and the quickest test for it
      if (const std::size_t space = leading_space(rest())) {
        skip(space);
      } else if (peek() == '#' || rest().starts_with("//")) {
        skip(rest().find('\n'));
      } else if (rest().starts_with("/*")) {
        const std::size_t close = rest().find("*/", 2);
        if (close == std::string_view::npos) fail("this comment never ends", "close it with */");
        skip(close + 2);
      } else {
        return;
      }
    }
  }

  void value(Span key, int depth) {
    const auto self = static_cast<Index>(tree_.nodes.size());
    const Index parent = std::exchange(current_, self);
    tree_.nodes.push_back({NodeKind::null, line_, kOpen, key, {}, {at_, 0}});
    if (peek() == '{' || peek() == '[') {
      if (depth >= limits::kNesting) {
        fail(fmt::format("brackets are nested deeper than the limit of {}", limits::kNesting),
             "check that this is the right file");
      }
      if (peek() == '{') {
        object(depth + 1);
      } else {
        array(depth + 1);
      }
    } else if (peek() == '"') {
      tree_.nodes[self].kind = NodeKind::string;
      tree_.nodes[self].value = string();
    } else {
      const Index start = at_;
      tree_.nodes[self].kind = is_letter(peek()) ? word() : number();
      tree_.nodes[self].value = {start, at_ - start};
    }
    tree_.nodes[self].end = static_cast<Index>(tree_.nodes.size());
    tree_.nodes[self].source.size = at_ - tree_.nodes[self].source.start;
    current_ = parent;
  }

  /// Reads what follows an item: a comma, unless `close` is next.
  void separator(char close) {
    skip_blank();
    if (!take(',') && peek() != close) {
      expected(fmt::format("a comma or {}", close),
               is_letter(peek()) ? "put a number and its unit in quotes, as in \"1500 rpm\""
                                 : "put a comma between the items, and match the brackets");
    }
    skip_blank();
  }

  void array(int depth) {
    tree_.nodes[current_].kind = NodeKind::array;
    ++at_;
    for (skip_blank(); !take(']'); separator(']')) value({}, depth);
  }

  void object(int depth) {
    tree_.nodes[current_].kind = NodeKind::object;
    ++at_;
    std::map<std::string_view, int> line_of_key;
    for (skip_blank(); !take('}'); separator('}')) {
      if (peek() != '"') {
        expected("a key", is_digit(peek()) ? kDecimalComma : "put each key in double quotes");
      }
      const Span key = string();
      const auto [first, fresh] = line_of_key.emplace(tree_.view(key), line_);
      if (!fresh) {
        fail(fmt::format("duplicate key \"{}\": it is on line {} too", excerpt(first->first),
                         first->second),
             "keep one of the two");
      }
      skip_blank();
      if (!take(':')) expected("a colon", "write each entry as \"key\": value");
      skip_blank();
      value(key, depth);
    }
  }

  [[noreturn]] void not_a_value() const {
    std::string_view text = rest();
    if (text.starts_with('-') || text.starts_with('+')) text.remove_prefix(1);
    for (const std::string_view name : {"NaN", "nan", "Inf", "inf"}) {
      if (text.starts_with(name)) {
        expected("a finite number", "give a number, or leave out a limit that does not apply");
      }
    }
    expected("a value", current_ == 0
                            ? "give a JSON file; it starts with {"
                            : "write a number, text in double quotes, true, false or null");
  }

  NodeKind word() {
    for (const std::string_view name : {"true", "false", "null"}) {
      if (!rest().starts_with(name)) continue;
      skip(name.size());
      return name == "null" ? NodeKind::null : NodeKind::boolean;
    }
    not_a_value();
  }

  NodeKind number() {
    const Index start = at_;
    if (!take('-')) take('+');
    // [0,05] is more likely a decimal comma than the two numbers 0 and 5.
    if (peek() == '0' && is_digit(tree_.text[at_ + 1])) {
      expected("a number with no leading zero", kDecimalComma);
    }
    bool valid = take_digits();
    if (take('.')) valid = take_digits() || valid;
    if (valid && (take('e') || take('E'))) {
      if (!take('-')) take('+');
      valid = take_digits();
    }
    if (valid) return NodeKind::number;
    at_ = start;
    not_a_value();
  }

  /// Unescapes in place: an escape is never shorter than what it stands for.
  Span string() {
    Span span{++at_, 0};
    while (!take('"')) {
      if (at_end() || peek() == '\n') {
        fail("the text in quotes does not end on its line", "add the closing \"");
      }
      if (static_cast<unsigned char>(peek()) < ' ' && peek() != '\t') {
        expected("text with no control character", "remove it");
      }
      if (peek() == '\\') {
        for (const char c : escape()) tree_.text[span.start + span.size++] = c;
      } else {
        tree_.text[span.start + span.size++] = tree_.text[at_++];
      }
    }
    return span;
  }

  std::string escape() {
    constexpr std::string_view kNames = "\"\\/bfnrt";
    constexpr std::string_view kMeanings = "\"\\/\b\f\n\r\t";
    const std::size_t which = kNames.find(tree_.text[at_ + 1]);
    if (which != std::string_view::npos) {
      at_ += 2;
      return {kMeanings[which]};
    }
    char32_t code = code_unit();
    if (is_surrogate(code)) {
      code = rest().starts_with("\\u") ? join_surrogates(code, code_unit()) : 0;
      if (code == 0) fail("a \\u escape is half of a surrogate pair", "type the character itself");
    }
    std::string character;
    append_utf8(character, code);
    return character;
  }

  char32_t code_unit() {
    const std::string_view text = rest().substr(0, 6);
    unsigned unit = 0;
    if (text.size() < 6 || text[1] != 'u' ||
        std::from_chars(text.data() + 2, text.data() + 6, unit, 16).ptr != text.data() + 6) {
      // In Shift JIS and GBK, the second byte of a character can be that of a backslash.
      expected("an escape such as \\n or \\u00b5",
               "write a backslash as \\\\; if the file shows none here, save it as UTF-8");
    }
    at_ += 6;
    return unit;
  }

  JsonTree tree_;
  Index at_ = 0;
  int line_ = 1;
  Index current_ = 0;  // the innermost value that is being read
};

}  // namespace

std::string JsonTree::path(Index node) const {
  std::string result;
  for (Index parent = 0; parent != node;) {
    Index child = parent + 1;
    int position = 0;
    for (; nodes[child].end <= node; child = nodes[child].end) ++position;
    if (nodes[parent].kind == NodeKind::array) {
      result += fmt::format("[{}]", position);
    } else {
      result += (parent == 0 ? "" : ".") + excerpt(view(nodes[child].key));
    }
    parent = child;
  }
  return result;
}

JsonTree parse_json(std::string text) { return Parser(std::move(text)).parse(); }

}  // namespace posctl
