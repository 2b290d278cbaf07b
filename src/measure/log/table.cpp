#include "measure/log/table.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "core/limits.hpp"

namespace posctl::logs {

void check_rows(std::size_t rows, std::string_view roughly) {
  if (rows <= limits::kLogRows) return;
  throw input_error(
      "", fmt::format("the log has {}{} rows; the limit is {}", roughly, rows, limits::kLogRows),
      "cut out the part that matters");
}

void Table::end_row(std::size_t line, const char* fault) {
  if (gone_.empty() || line != last_line_ + 1) line_of_row_.emplace_back(rows(), line);
  last_line_ = line;
  gone_.push_back(false);
  if (fault != nullptr) drop(rows() - 1, fault);
}

void Table::skip_line(std::size_t line, std::string_view reason) {
  auto entry = std::ranges::find(dropped, reason, &DroppedRows::reason);
  if (entry == dropped.end()) entry = dropped.insert(entry, {std::string(reason), 0, line});
  ++entry->rows;
}

void Table::drop(std::size_t row, std::string_view reason) {
  leave_out(row);
  skip_line(line_of(row), reason);
}

std::size_t Table::line_of(std::size_t row) const {
  if (reversed_) row = rows() - 1 - row;
  const auto run =
      std::ranges::upper_bound(line_of_row_, row, {}, [](const auto& one) { return one.first; }) -
      1;
  return run->second + (row - run->first);
}

void Table::reverse() {
  for (Vector& column : values) std::ranges::reverse(column);
  std::reverse(gone_.begin(), gone_.end());
  reversed_ = !reversed_;
}

std::vector<std::size_t> Table::renumbered(std::vector<std::size_t> marks) const {
  std::ranges::sort(marks);
  std::vector<std::size_t> result;
  std::size_t row = 0;
  std::size_t kept = 0;
  for (const std::size_t mark : marks) {
    if (mark < row) continue;
    for (; row < mark; ++row) kept += gone(row) ? 0 : 1;
    row = next_kept(row) + 1;
    if (kept > 0 && row <= rows()) result.push_back(kept);
    ++kept;
  }
  return result;
}

void Table::compact() {
  if (!any_gone_) return;
  for (Vector& column : values) {
    std::size_t kept = 0;
    for (std::size_t row = 0; row < column.size(); ++row) {
      if (!gone_[row]) column[kept++] = column[row];
    }
    column.resize(kept);
  }
  gone_.assign(std::ranges::count(gone_, false), false);
  any_gone_ = false;
}

double quantile(Vector values, double share) {
  if (values.empty()) return 0;
  const auto at =
      values.begin() + static_cast<std::ptrdiff_t>(share * static_cast<double>(values.size() - 1));
  std::nth_element(values.begin(), at, values.end());
  return *at;
}

Range range_of(const Table& table, const Vector& column) {
  Range range{kInfinity, -kInfinity};
  for (std::size_t row = 0; row < column.size(); ++row) {
    if ((column[row] >= range.min && column[row] <= range.max) || table.gone(row)) continue;
    range = {std::min(range.min, column[row]), std::max(range.max, column[row])};
  }
  return range;
}

Vector sample_steps(const Table& table, const Vector& column) {
  // Runs of rows, since single ones could fall in step with a pattern.
  constexpr std::size_t kRun = 64;
  constexpr std::size_t kRuns = 256;
  Vector steps;
  for (std::size_t start = 1; start < column.size();
       start += std::max(kRun, column.size() / kRuns)) {
    std::optional<double> last;
    for (std::size_t i = start - 1; i < std::min(start + kRun, column.size()); ++i) {
      if (table.gone(i)) continue;
      if (last) steps.push_back(column[i] - *last);
      last = column[i];
    }
  }
  return steps;
}

}  // namespace posctl::logs
