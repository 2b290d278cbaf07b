// From the lines of a log to a Table.

#include <fast_float/fast_float.h>

#include <algorithm>
#include <charconv>
#include <cmath>

#include "core/limits.hpp"
#include "core/typed_text.hpp"
#include "measure/log/table.hpp"

namespace posctl::logs {
namespace {

constexpr const char* kCutOff = "are cut off or run together";
constexpr const char* kText = "hold text where a number belongs";

/// The whole part of the first stamp, if a double would lose digits of it.
std::int64_t origin_of(const Heading& time) {
  constexpr std::size_t kSafeDigits = 15;
  constexpr std::int64_t kLeast = 1'000'000'000;
  std::int64_t origin = 0;
  std::from_chars(time.example.data(), time.example.data() + time.example.size(), origin);
  return time.example.size() > kSafeDigits && origin >= kLeast ? origin : 0;
}

class RowReader {
 public:
  RowReader(const Layout& layout, const Sources& sources, std::size_t expected_rows)
      : layout_(layout), role_at_(layout.columns.size(), -1) {
    for (int role = 0; role < kRoles; ++role) {
      const std::optional<Source>& source = sources[role];
      if (!source) continue;
      wanted_.push_back({role, source->column});
      role_at_[source->column] = role;
      table.values[role].reserve(expected_rows);
      if (role == static_cast<int>(Role::time))
        table.time_origin = origin_of(layout.columns[source->column]);
    }
    plain_ = !layout.labelled && !layout.prefixed && !layout.monitor_time &&
             table.time_origin == 0 && std::ranges::all_of(wanted_, [&](const Wanted& one) {
               return one.column < layout.width && !layout.columns[one.column].clock;
             });
  }

  Table table;

  void read(std::string_view block) {
    while (!block.empty()) {
      ++line_;
      if (line_ > layout_.first_line && plain_ && take_plain_row(block)) {
        end_row(nullptr);
      } else if (const std::string_view line = take_line(block); line_ > layout_.first_line) {
        read_line(line);
      }
    }
  }

  void finish() {
    if (labels_seen_ > 0) end_labelled_row();
  }

 private:
  struct Wanted {
    int role;
    std::size_t column;
  };

  /// The quick way, for a line of bare numbers. Leaves any other line in the block.
  bool take_plain_row(std::string_view& block) {
    const char* at = block.data();
    const char* const end = at + block.size();
    const char separator = layout_.separator;
    const fast_float::parse_options format(fast_float::chars_format::general, layout_.decimal_mark);
    for (std::size_t column = 0; column < layout_.width; ++column) {
      if (column > 0 && *at++ != separator) return false;
      while (*at == ' ') ++at;
      if (const int role = role_at_[column]; role >= 0) {
        const auto read = fast_float::from_chars_advanced(at, end, row_[role], format);
        if (read.ec != std::errc{} || !is_reading(row_[role])) return false;
        at = read.ptr;
      } else {
        const char* const start = at;
        while (*at != separator && *at >= '+') ++at;
        if (at == start || *start == ';' || *start == '/') return false;
      }
    }
    if (*at == separator || *at == ';') ++at;
    if (*at == '\r') ++at;
    if (*at != '\n') return false;
    block.remove_prefix(at + 1 - block.data());
    return true;
  }

  void read_line(std::string_view line) {
    std::optional<double> monitor = take_monitor_time(line);
    if (layout_.prefixed) take_logger_prefix(line, monitor);
    if (trimmed(line).empty() || comment_text(line)) return;
    if (layout_.labelled) return read_labelled(line, monitor);
    split(line, layout_.separator, cells_);
    const std::size_t width = filled_width(cells_);
    if (width == 0) return;
    const auto is_value = [&](std::string_view cell) {
      return !cell.empty() && (is_digit(cell.front()) || cell_number(cell, layout_.decimal_mark));
    };
    if (std::ranges::none_of(cells_, is_value)) return table.skip_line(line_, "are text");
    monitor_ = monitor;
    const bool whole = width == layout_.width || cells_.size() == layout_.padded_width ||
                       (width < layout_.width && cells_.size() >= layout_.width);
    cells_.resize(layout_.columns.size());
    end_row(whole ? read_cells() : kCutOff);
  }

  /// Returns why the row cannot be used, if it cannot.
  const char* read_cells() {
    for (const auto& [role, column] : wanted_) {
      const bool from_monitor = layout_.monitor_time && column + 1 == layout_.columns.size();
      const Heading& heading = layout_.columns[column];
      const std::string_view cell =
          heading.unit_in_cells ? without_unit(cells_[column], heading.unit) : cells_[column];
      const std::int64_t origin = role == static_cast<int>(Role::time) ? table.time_origin : 0;
      const std::optional<double> value = from_monitor ? monitor_
                                          : heading.clock && !cell.empty()
                                              ? clock_time(cell)
                                              : cell_number(cell, layout_.decimal_mark, origin);
      if (!value) return kText;
      if (!is_reading(*value)) return kMissing;
      row_[role] = *value;
    }
    return nullptr;
  }

  void read_labelled(std::string_view line, const std::optional<double>& monitor) {
    split_labelled(line, layout_.decimal_mark, pairs_);
    texts_.resize(layout_.columns.size());
    bool known = false;
    for (const Labelled& pair : pairs_) {
      const auto heading = std::ranges::find(layout_.columns, pair.name, &Heading::label);
      if (heading == layout_.columns.end()) continue;
      const auto column = static_cast<std::size_t>(heading - layout_.columns.begin());
      if (labels_seen_ > 0 && (texts_[column] || (layout_.spans_lines && column == 0)))
        end_labelled_row();
      if (labels_seen_++ == 0) monitor_ = pair.stamp ? pair.stamp : monitor;
      texts_[column] = pair.value;
      known = true;
    }
    if (!known) table.skip_line(line_, "are text");
    if (known && !layout_.spans_lines) end_labelled_row();
  }

  void end_labelled_row() {
    cells_.clear();
    for (const auto& text : texts_) cells_.push_back(text ? std::string_view(*text) : "");
    end_row(labels_seen_ < layout_.width ? kCutOff : read_cells());
    std::ranges::fill(texts_, std::nullopt);
    labels_seen_ = 0;
  }

  void end_row(const char* fault) {
    for (const Wanted& one : wanted_)
      table.values[one.role].push_back(fault != nullptr ? 0 : row_[one.role]);
    table.end_row(line_, fault);
  }

  const Layout& layout_;
  std::vector<int> role_at_;  // by column; -1 if it is not read
  std::vector<Wanted> wanted_;
  bool plain_ = false;
  std::size_t line_ = 0;
  std::array<double, kRoles> row_{};
  std::optional<double> monitor_;
  Cells cells_;
  std::vector<Labelled> pairs_;
  std::vector<std::optional<std::string>> texts_;  // of a labelled row, which may span two blocks
  std::size_t labels_seen_ = 0;
};

/// A last line without an end may have lost digits. It has, if its last number makes a leap.
void check_last_row(Table& table, const Layout& layout, const Sources& sources) {
  constexpr std::size_t kRecent = 32;
  constexpr double kLeap = 4;  // times the largest recent step
  const std::size_t last = table.rows() - 1;
  if (table.rows() <= kRecent || table.gone(last) || table.gone(last - 1)) return;
  for (int role = 0; role < kRoles; ++role) {
    const std::optional<Source>& source = sources[role];
    if (!source || source->column + 1 != layout.width) continue;
    const Vector& values = table.values[role];
    double largest = 0;
    for (std::size_t i = last + 1 - kRecent; i < last; ++i)
      largest = std::max(largest, std::abs(values[i] - values[i - 1]));
    if (std::abs(values[last] - values[last - 1]) > kLeap * largest) table.drop(last, kCutOff);
  }
}

}  // namespace

Table read_table(LineBlocks& blocks, std::string_view first_block, const Layout& layout,
                 const Sources& sources, const LogProgress& progress) {
  const std::size_t expected = blocks.expected_lines() / (layout.spans_lines ? layout.width : 1);
  const std::size_t leeway = expected / 16;  // for the error of that estimate
  if (expected - leeway > limits::kLogRows) check_rows(expected, "about ");
  RowReader reader(layout, sources, expected + leeway);
  for (std::string_view block = first_block; !block.empty(); block = blocks.next()) {
    reader.read(block);
    check_rows(reader.table.rows(), "at least ");
    if (progress) progress("reading", blocks.share_read());
  }
  reader.finish();
  if (blocks.last_line_unfinished()) check_last_row(reader.table, layout, sources);
  return std::move(reader.table);
}

}  // namespace posctl::logs
