// The JSON parser behind Field. It is not nlohmann's, because a message needs each value's line.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

namespace posctl {

/// The values of a document, in the order in which they start. Node 0 is the whole; a container's
/// first child follows it, and each child's `end` is the next child.
struct JsonTree {
  using Index = std::uint32_t;
  enum class Kind : std::uint8_t { null, boolean, number, string, array, object };

  /// A stretch of `text`.
  struct Span {
    Index start = 0;
    Index size = 0;
  };

  struct Node {
    Kind kind = Kind::null;
    int line = 0;
    Index end = 0;  ///< one past the last descendant
    Span key;       ///< of an object's member
    Span value;     ///< of a scalar: a string's content, or else the token
    Span source;    ///< where the whole value stood in the text that was parsed
  };

  std::string file;
  std::string text;  ///< the source, with each string unescaped where it stands
  std::vector<Node> nodes;

  std::string_view view(Span span) const { return {text.data() + span.start, span.size}; }
  /// A node's JSON path, such as "plant.den[2]". Empty for node 0.
  std::string path(Index node) const;
};

/// Parses what decode_text() gives. Beyond strict JSON it takes comments (//, /* */ and #), a
/// trailing comma, and the numbers +1, .5 and 5. Throws an input Error with the line for anything
/// else, for a key given twice, and for nesting deeper than limits::kNesting.
JsonTree parse_json(std::string text);

}  // namespace posctl
