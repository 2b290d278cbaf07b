// How a log is laid out, as its first lines show.
#pragma once

#include "measure/log/cells.hpp"

namespace posctl::logs {

struct Heading {
  std::string name;      ///< as written, or empty
  std::string unit;      ///< from a row of units, or from behind the values; or empty
  std::string example;   ///< the cell of the first row
  bool clock = false;    ///< holds clock times
  bool numeric = false;  ///< holds numbers or clock times
  bool unit_in_cells = false;
  std::string label{};  ///< the name in a labelled row, byte for byte
};

struct Layout {
  char separator = ',';  ///< ' ' for any run of blanks
  char decimal_mark = '.';
  bool labelled = false;         ///< "name:value" pairs
  bool spans_lines = false;      ///< A labelled row takes several lines.
  bool monitor_time = false;     ///< A monitor or a logger stamps the lines: the last column.
  bool prefixed = false;         ///< Lines start with a logger's prefix.
  std::size_t width = 0;         ///< the cells of a row, up to its last that holds anything
  std::size_t padded_width = 0;  ///< with the empty ones after that
  std::size_t first_line = 0;    ///< how many lines come before the first row
  std::vector<Heading> columns;
};

/// Takes the reading under which most lines are rows of numbers of one width. Throws an input Error
/// if there is none, if there are too many columns, or if "1,234" could be either of two numbers.
Layout find_layout(std::string_view first_block, std::optional<char> decimal_mark);

/// Fills in the names and units of `layout.columns` from the lines above the first row.
void read_header(const Cells& lines_above, Layout& layout);

}  // namespace posctl::logs
