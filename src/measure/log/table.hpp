// The chosen columns of a log, as logged, and the account of the rows that are dropped.
#pragma once

#include <cmath>

#include "measure/log/columns.hpp"
#include "measure/log/lines.hpp"

namespace posctl::logs {

constexpr std::size_t kLeastRows = 8;

/// A value this large is a marker of a missing one, as FLT_MAX is.
inline bool is_reading(double value) { return std::abs(value) < 1e30; }
constexpr const char* kMissing = "hold NaN or an empty cell";

/// Throws an input Error past the limit. `roughly` is "about ", "at least " or empty.
void check_rows(std::size_t rows, std::string_view roughly);

/// A row that is dropped keeps its place until compact(): with a fixed rate or
/// with increments it still stands for a step.
class Table {
 public:
  ByRole<Vector> values{};       ///< empty for a role without a column
  std::int64_t time_origin = 0;  ///< taken off every time, in logged steps
  std::vector<DroppedRows> dropped;

  std::size_t rows() const { return gone_.size(); }
  bool gone(std::size_t row) const { return any_gone_ && gone_[row]; }
  /// The first row from `row` on that is kept, or rows().
  std::size_t next_kept(std::size_t row) const {
    while (row < rows() && gone(row)) ++row;
    return row;
  }
  std::size_t line_of(std::size_t row) const;

  /// Call after adding a value to each column. `fault` is why the row is dropped, if it is.
  void end_row(std::size_t line, const char* fault);
  /// Counts a line that does not stand for a row.
  void skip_line(std::size_t line, std::string_view reason);
  void drop(std::size_t row, std::string_view reason);
  /// Drops a row without counting it.
  void leave_out(std::size_t row) { gone_[row] = any_gone_ = true; }
  void reverse();
  /// What these rows will be after compact(), rising and each once. A dropped one stands for the
  /// next that is kept, and the first row is left out.
  std::vector<std::size_t> renumbered(std::vector<std::size_t> marks) const;
  /// Removes the dropped rows.
  void compact();

 private:
  std::vector<bool> gone_;
  std::vector<std::pair<std::size_t, std::size_t>> line_of_row_;  // where it is not the last + 1
  std::size_t last_line_ = 0;
  bool any_gone_ = false;
  bool reversed_ = false;
};

/// Reads the rows of `first_block` and of all that follow. Throws an input Error past the limit.
Table read_table(LineBlocks& blocks, std::string_view first_block, const Layout& layout,
                 const Sources& sources, const LogProgress& progress);

/// The value that `share` of `values` lie below; 0 if there are none.
double quantile(Vector values, double share);

/// Of the rows that are kept.
Range range_of(const Table& table, const Vector& column);

/// Some thousand of the differences from one kept row to the next, from all of the log.
Vector sample_steps(const Table& table, const Vector& column);

}  // namespace posctl::logs
