// The lines of a text stream of any size, a block at a time.
#pragma once

#include <istream>
#include <string>
#include <string_view>

namespace posctl::logs {

class LineBlocks {
 public:
  /// `size` is that of a file in which the stream can seek, and 0 for a pipe. Throws an input
  /// Error for a file beyond the limits, and for an archive or a workbook.
  LineBlocks(std::istream& stream, std::size_t size);

  /// Whole lines, each ending in "\n" or "\r\n"; empty at the end. It is valid until the next call.
  /// UTF-16 and UTF-32 become UTF-8, and other bytes stay as they are. Throws an input Error if
  /// the stream fails or a line passes the limit.
  std::string_view next();

  std::size_t expected_lines() const { return expected_lines_; }  ///< 0 for a pipe
  double share_read() const;                                      ///< 0 for a pipe
  bool last_line_unfinished() const { return unfinished_; }

 private:
  void estimate_lines();
  void fill();
  void read_into(std::string& bytes);

  std::istream& stream_;
  std::size_t size_;
  std::size_t bytes_read_ = 0;
  std::size_t expected_lines_ = 0;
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
