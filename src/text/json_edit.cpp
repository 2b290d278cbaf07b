#include "text/json_edit.hpp"

#include <fmt/format.h>

#include "text/json_tree.hpp"
#include "text/names.hpp"

namespace posctl {
namespace {

using Index = JsonTree::Index;

/// The blanks that start the line on which this place lies.
std::string indent_at(const std::string& text, std::size_t place) {
  const std::size_t line = text.rfind('\n', place) + 1;  // 0 on the first
  return text.substr(line, text.find_first_not_of(" \t", line) - line);
}

std::string indented(const std::string& value, const std::string& indent) {
  std::string lines;
  for (const char c : value) lines += c == '\n' ? "\n" + indent : std::string(1, c);
  return lines;
}

/// The value inside an object for each key of the path from `depth` on.
std::string nested(const std::vector<std::string_view>& path, std::size_t depth,
                   const std::string& value) {
  if (depth == path.size()) return value;
  return fmt::format("{{\"{}\": {}}}", path[depth], nested(path, depth + 1, value));
}

/// Adds a member after the one whose value is `last`, and after any comment on that one's line.
std::string with_new_member(std::string text, JsonTree::Span last, const std::string& member) {
  const std::size_t end = last.start + last.size;
  const std::string indent = indent_at(text, last.start);
  std::size_t next = text.find_first_not_of(" \t", end);
  const bool comma = text[next] == ',';
  if (comma) next = text.find_first_not_of(" \t", next + 1);
  if (text[next] != '\n' && text[next] != '#' && text.compare(next, 2, "//") != 0)
    return text.insert(end, ", " + indented(member, indent));
  text.insert(text.find('\n', next), "\n" + indent + indented(member, indent));
  return comma ? text : text.insert(end, ",");
}

}  // namespace

std::string with_member(std::string text, const std::vector<std::string_view>& path,
                        const std::string& value) {
  const JsonTree tree = parse_json(text);
  Index node = 0;
  std::size_t depth = 0;
  for (; depth < path.size() && tree.nodes[node].kind == JsonTree::Kind::object; ++depth) {
    Index child = node + 1;
    Index last = 0;
    for (; child < tree.nodes[node].end; last = child, child = tree.nodes[child].end)
      if (spells(tree.view(tree.nodes[child].key), path[depth])) break;
    if (child < tree.nodes[node].end) {
      node = child;
      continue;
    }
    const std::string member =
        fmt::format("\"{}\": {}", path[depth], nested(path, depth + 1, value));
    if (last != 0) return with_new_member(std::move(text), tree.nodes[last].source, member);
    return text.insert(tree.nodes[node].source.start + 1, member);
  }
  const JsonTree::Span old = tree.nodes[node].source;
  return text.replace(old.start, old.size,
                      indented(nested(path, depth, value), indent_at(text, old.start)));
}

bool has_comment(const std::string& text) {
  // Outside the strings, nothing else has these characters.
  bool quoted = false;
  for (std::size_t at = 0; at < text.size(); ++at) {
    if (text[at] == '"') quoted = !quoted;
    if (text[at] == '\\') ++at;
    if (!quoted && (text[at] == '/' || text[at] == '#')) return true;
  }
  return false;
}

}  // namespace posctl
