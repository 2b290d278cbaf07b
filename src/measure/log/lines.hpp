// The lines of a text stream of any size, a block at a time.
#pragma once

#include <string>
#include <string_view>

#include "measure/log/input.hpp"

namespace posctl::logs {

/// The byte-order mark of UTF-16 or UTF-32, if `start` is in one of them, with a mark or without.
std::string_view wide_mark(std::string_view start);

class LineBlocks {
 public:
  explicit LineBlocks(Input& input);

  /// Whole lines, each ending in "\n" or "\r\n"; empty at the end. It is valid until the next call.
  /// UTF-16 and UTF-32 become UTF-8, a terminal's colours are removed, and other bytes stay as they
  /// are. Throws an input Error if the stream fails or a line passes the limit.
  std::string_view next();

  std::size_t expected_lines() const { return expected_lines_; }  ///< 0 if it is not known
  double share_read() const { return input_.share_read(); }
  bool last_line_unfinished() const { return unfinished_; }

 private:
  void fill();
  void remove_escapes();

  Input& input_;
  std::size_t expected_lines_;
  std::string mark_;  // the byte-order mark of a wide encoding, or empty
  std::string wide_;  // bytes still to be decoded
  std::string text_;
  std::size_t given_ = 0;  // of text_, by the last next()
  bool ended_ = false;
  bool unfinished_ = false;
};

/// Removes the first line from a block, and returns it without its end.
inline std::string_view take_line(std::string_view& block) {
  std::string_view line = block.substr(0, block.find('\n'));
  block.remove_prefix(line.size() + 1);
  if (line.ends_with('\r')) line.remove_suffix(1);
  return line;
}

}  // namespace posctl::logs
