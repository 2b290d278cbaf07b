#include "measure/log_text.hpp"

#include <fmt/format.h>

namespace posctl {

std::vector<std::string> describe_reading(const Log& log) {
  std::vector<std::string> lines;
  for (const LogColumn& column : log.columns) {
    lines.push_back(fmt::format("The {} is column {}{}{}.", column.role, column.number,
                                column.name.empty() ? "" : fmt::format(", \"{}\"", column.name),
                                column.unit.empty() ? "" : ", in " + column.unit));
  }
  for (const DroppedRows& one : log.dropped) {
    lines.push_back(fmt::format("Rows that {} are dropped: {}, from line {}.", one.reason, one.rows,
                                one.first_line));
  }
  lines.insert(lines.end(), log.notes.begin(), log.notes.end());
  return lines;
}

}  // namespace posctl
