// The ripple of a log as one HTML file.
#pragma once

#include "measure/change.hpp"
#include "report/html.hpp"

namespace posctl::report {

/// A whole page about logs. `title` is plain text, and `sections` is markup.
std::string log_page(const std::string& title, const std::string& sections);

std::string spectrum_page(const RippleStudy& study);

/// The page's first waveform, as a file of its own.
std::string waveform_svg(const RippleStudy& study);

/// What the terminal and the page both show of one speed, or of its change.
struct OrderTable {
  std::string heading;
  std::vector<std::string> summary;  ///< a sentence each
  std::vector<std::string> head;
  std::vector<TableRow> rows;  ///< the largest orders, rising
  Vector sizes;                ///< of each row, for a bar; the largest is 1
  Vector sizes_before;         ///< on the same scale; empty for one log
  std::string footnote;
};

/// One for each change, or without a before, for each speed. None has more than `most_rows`.
std::vector<OrderTable> order_tables(const RippleStudy& study, std::size_t most_rows);

}  // namespace posctl::report
