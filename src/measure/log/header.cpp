// The names and units above a log's first row.

#include <algorithm>

#include "core/typed_text.hpp"
#include "measure/log/layout.hpp"
#include "measure/log/names.hpp"

namespace posctl::logs {
namespace {

using Texts = std::vector<std::string>;

bool bracketed(std::string_view cell) {
  return cell.size() >= 2 && cell.find_first_of("([") == 0 &&
         cell.find_first_of(")]") == cell.size() - 1;
}

/// Between blanks, "time (s)" is one name, unless `apart`.
Texts cells_of(std::string_view line, char separator, bool apart) {
  Cells cells;
  split(line, separator, cells);
  Texts texts;
  for (const std::string_view cell : cells) {
    if (separator == ' ' && !apart && !texts.empty() && bracketed(cell)) {
      texts.back() += ' ' + readable(cell);
    } else {
      texts.push_back(readable(cell));
    }
  }
  return texts;
}

/// A cell for each column, or nothing. A comment may have a separator of its own and a lead-in,
/// such as "columns:".
std::optional<Texts> heading_cells(std::string_view line, const Layout& layout) {
  const std::optional<std::string_view> comment = comment_text(line);
  line = comment.value_or(line);
  const std::size_t colon = line.find(':');
  if (comment && colon != std::string_view::npos && colon < line.find_first_of(",;|([")) {
    line.remove_prefix(colon + 1);
  }
  // Two blanks or more part names that have single ones within them.
  std::string spaced(trimmed(line));
  for (auto at = spaced.find("  "); at != std::string::npos; at = spaced.find("  ", at)) {
    spaced.replace(at, spaced.find_first_not_of(' ', at) - at, "|");
  }
  for (const char separator : {layout.separator, ',', ';', '\t', '|', ' '}) {
    for (const bool apart : {false, true}) {
      Texts texts = cells_of(separator == '|' ? spaced : line, separator, apart);
      while (texts.size() > layout.width && texts.back().empty()) texts.pop_back();
      const bool empty = std::ranges::all_of(texts, &std::string::empty);
      if (!empty && texts.size() >= layout.width && texts.size() <= layout.padded_width)
        return texts;
    }
  }
  return std::nullopt;
}

bool suggests_a_role(const std::string& name) {
  return name_suggests(name, Role::time) || name_suggests(name, Role::angle) ||
         name_suggests(name, Role::speed) || name_suggests(name, Role::interval);
}

/// How many cells can only be units: "min" and "h" may be other words. None, beside a name.
std::ptrdiff_t units_among(const Texts& cells) {
  const auto is_unit = [](const std::string& cell) {
    return bracketed(cell) ||
           (is_any_unit(cell) && !same_name(cell, "min") && !same_name(cell, "h"));
  };
  const auto is_name = [&](const std::string& cell) {
    return !is_unit(cell) && suggests_a_role(cell);
  };
  return std::ranges::any_of(cells, is_name) ? 0 : std::ranges::count_if(cells, is_unit);
}

}  // namespace

void read_header(const Cells& lines_above, Layout& layout) {
  constexpr std::size_t kFarthest = 50;  // lines above the first row
  std::optional<Texts> names;
  std::optional<Texts> units;
  for (std::size_t up = 1; up <= std::min(kFarthest, lines_above.size()); ++up) {
    const std::optional<Texts> cells = heading_cells(lines_above[lines_above.size() - up], layout);
    if (!cells) continue;
    // The nearest line holds the names, unless only a farther one has a word that a header would.
    const bool settled = names && std::ranges::any_of(*names, suggests_a_role);
    // Above the names, a line with one unit is more likely a title.
    if (!units && units_among(*cells) > (settled ? 1 : 0)) {
      units = cells;
    } else if (!names || (!settled && std::ranges::any_of(*cells, suggests_a_role))) {
      names = cells;
    }
  }
  if (!names) names.swap(units);
  for (std::size_t i = 0; i < layout.columns.size(); ++i) {
    if (names && i < names->size()) layout.columns[i].name = (*names)[i];
    if (units && i < units->size() && !layout.columns[i].unit_in_cells) {
      const std::string& unit = (*units)[i];
      layout.columns[i].unit = bracketed(unit) ? unit.substr(1, unit.size() - 2) : unit;
    }
  }
}

}  // namespace posctl::logs
