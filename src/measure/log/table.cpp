#include "measure/log/table.hpp"

#include <algorithm>

namespace posctl::logs {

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
  if (reversed_) row = rows() - 1 - row;
  const auto run =
      std::ranges::upper_bound(line_of_row_, row, {}, [](const auto& one) { return one.first; }) -
      1;
  skip_line(run->second + (row - run->first), reason);
}

void Table::reverse() {
  for (Vector& column : values) std::ranges::reverse(column);
  std::reverse(gone_.begin(), gone_.end());
  reversed_ = !reversed_;
}

void Table::compact(std::vector<std::size_t>& marks) {
  if (!any_gone_) return;
  std::size_t kept = 0;
  auto mark = marks.begin();
  for (std::size_t row = 0; row < rows(); ++row) {
    for (; mark != marks.end() && *mark == row; ++mark) *mark = kept;
    if (gone_[row]) continue;
    if (kept != row) {
      for (Vector& column : values) {
        if (!column.empty()) column[kept] = column[row];
      }
    }
    ++kept;
  }
  for (Vector& column : values) column.resize(std::min(column.size(), kept));
  gone_.assign(kept, false);
  any_gone_ = false;
  std::erase_if(marks, [&](std::size_t row) { return row == 0 || row >= kept; });
}

double quantile(Vector values, double share) {
  if (values.empty()) return 0;
  const auto at =
      values.begin() + static_cast<std::ptrdiff_t>(share * static_cast<double>(values.size() - 1));
  std::nth_element(values.begin(), at, values.end());
  return *at;
}

Vector sample_steps(const Table& table, const Vector& column) {
  // Runs of rows, since single ones could fall in step with a pattern.
  constexpr std::size_t kRun = 64;
  constexpr std::size_t kRuns = 256;
  Vector steps;
  for (std::size_t start = 1; start < column.size();
       start += std::max(kRun, column.size() / kRuns)) {
    for (std::size_t i = start; i < std::min(start + kRun, column.size()); ++i) {
      if (!table.gone(i) && !table.gone(i - 1)) steps.push_back(column[i] - column[i - 1]);
    }
  }
  return steps;
}

}  // namespace posctl::logs
