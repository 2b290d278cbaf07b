#include "measure/log/arrays.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "core/limits.hpp"

namespace posctl::logs {

double ArrayColumn::at(std::size_t row, std::int64_t origin) const {
  const std::uint64_t bits = unsigned_in({first + row * stride, type.bytes}, type.big_endian);
  if (type.kind == NumberType::Kind::real) {
    return type.bytes == sizeof(double) ? std::bit_cast<double>(bits)
                                        : std::bit_cast<float>(static_cast<std::uint32_t>(bits));
  }
  if (type.kind == NumberType::Kind::natural && origin == 0) return static_cast<double>(bits);
  // Flipping the sign bit and subtracting it extends the sign.
  const std::uint64_t sign =
      type.kind == NumberType::Kind::whole ? std::uint64_t{1} << (8 * type.bytes - 1) : 0;
  return static_cast<double>(
      static_cast<std::int64_t>((bits ^ sign) - sign - static_cast<std::uint64_t>(origin)));
}

std::string dotted(const std::string& outer, const std::string& inner) {
  return outer.empty() || inner.empty() ? outer + inner : outer + '.' + inner;
}

void Arrays::add(ArrayColumn array, std::vector<std::size_t> shape, bool column_major) {
  std::erase(shape, 1);
  if (shape.empty() || shape.size() > 2) return;
  shape.resize(2, 1);
  const bool across = shape[1] > shape[0];
  const std::size_t width = shape[across ? 0 : 1];
  array.rows = shape[across ? 1 : 0];
  if (array.rows < kLeastRows) return;
  if (columns.size() + width > limits::kLogColumns) {
    throw input_error(
        "", fmt::format("the file has more than the limit of {} columns", limits::kLogColumns),
        "save only the arrays that matter");
  }
  const bool contiguous = column_major != across;
  const std::size_t to_next_column = array.stride * (contiguous ? array.rows : 1);
  if (!contiguous) array.stride *= width;
  array.name = readable(array.name);
  for (std::size_t i = 0; i < width; ++i) {
    ArrayColumn& column = columns.emplace_back(array);
    column.first += i * to_next_column;
    if (width > 1 && !array.name.empty()) column.name = dotted(array.name, std::to_string(i + 1));
  }
}

Layout Arrays::layout() const {
  Layout layout;
  for (const ArrayColumn& column : columns) {
    layout.columns.push_back({.name = column.name,
                              .unit = column.unit,
                              .example = fmt::format("{:.7g}", column.at(0)),
                              .numeric = true});
  }
  return layout;
}

Table Arrays::table(const Sources& sources) const {
  Table table;
  const Source* leader = nullptr;
  std::size_t rows = 0;
  for (int role = 0; role < kRoles; ++role) {
    const std::optional<Source>& source = sources[role];
    if (!source) continue;
    const ArrayColumn& column = columns[source->column];
    if (leader != nullptr && column.rows != rows) {
      throw input_error("--" + role_name(static_cast<Role>(role)),
                        fmt::format("\"{}\" has {} rows, but \"{}\" has {}", column.name,
                                    column.rows, leader->name, rows),
                        "choose columns that were recorded together");
    }
    leader = &*source;
    rows = column.rows;
    check_rows(rows, "");
    std::int64_t origin = 0;
    if (role == static_cast<int>(Role::time) && column.type.kind != NumberType::Kind::real) {
      // From 2^53 on a double drops digits, as of nanoseconds since 1970.
      const double stamp = column.at(0);
      if (stamp > 0x1p53 && stamp < 0x1p63) table.time_origin = origin = std::llround(stamp);
    }
    table.values[role].resize(rows);
    for (std::size_t row = 0; row < rows; ++row) table.values[role][row] = column.at(row, origin);
  }
  for (std::size_t row = 0; row < rows; ++row) {
    const char* fault = nullptr;
    for (Vector& column : table.values) {
      if (column.empty() || is_reading(column[row])) continue;
      column[row] = 0;
      fault = kMissing;
    }
    table.end_row(row + 1, fault);
  }
  return table;
}

}  // namespace posctl::logs
