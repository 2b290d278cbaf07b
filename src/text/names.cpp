#include "text/names.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <vector>

#include "core/numbers.hpp"
#include "core/typed_text.hpp"

namespace posctl {
namespace {

bool is_joiner(char c) { return c == '_' || c == '-' || c == ' '; }

std::string fold(std::string_view name) {
  std::string folded;
  for (const char c : name) {
    if (!is_joiner(c)) folded += to_lower(c);
  }
  return folded;
}

/// fold(a) == fold(b), without making either.
bool same_folded(std::string_view a, std::string_view b) {
  for (std::size_t i = 0, j = 0;; ++i, ++j) {
    while (i < a.size() && is_joiner(a[i])) ++i;
    while (j < b.size() && is_joiner(b[j])) ++j;
    if (i == a.size() || j == b.size()) return i == a.size() && j == b.size();
    if (to_lower(a[i]) != to_lower(b[j])) return false;
  }
}

/// Removes the first spelling from `name`.
std::string_view take_spelling(std::string_view& name) {
  const std::string_view spelling = usual_spelling(name);
  name.remove_prefix(std::min(name.size(), spelling.size() + 1));
  return spelling;
}

/// The least number of insertions, deletions, changes and swaps of neighbours from a to b.
int edit_distance(const std::string& a, const std::string& b) {
  std::vector<std::vector<int>> d(a.size() + 1, std::vector<int>(b.size() + 1));
  for (int i = 0; i <= count(a); ++i) {
    for (int j = 0; j <= count(b); ++j) {
      if (i == 0 || j == 0) {
        d[i][j] = i + j;
        continue;
      }
      const int change = a[i - 1] == b[j - 1] ? 0 : 1;
      d[i][j] = std::min({d[i - 1][j] + 1, d[i][j - 1] + 1, d[i - 1][j - 1] + change});
      if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1]) {
        d[i][j] = std::min(d[i][j], d[i - 2][j - 2] + 1);
      }
    }
  }
  return d.back().back();
}

/// From 0 for the same to 1 for nothing in common. A name that holds the other counts as near.
double unlikeness(const std::string& a, const std::string& b) {
  const double share = edit_distance(a, b) / static_cast<double>(std::max(a.size(), b.size()));
  const bool holds = a.find(b) != std::string::npos || b.find(a) != std::string::npos;
  return holds && std::min(a.size(), b.size()) >= 3 ? 0.4 * share : share;
}

}  // namespace

std::string_view usual_spelling(std::string_view name) { return name.substr(0, name.find('|')); }

bool spells(std::string_view typed, std::string_view name) {
  while (!name.empty()) {
    if (same_folded(take_spelling(name), typed)) return true;
  }
  return false;
}

int find_name(std::string_view typed, Names names) {
  for (int i = 0; i < count(names); ++i) {
    if (typed == usual_spelling(names[i])) return i;
  }
  for (int i = 0; i < count(names); ++i) {
    if (spells(typed, names[i])) return i;
  }
  return -1;
}

std::string_view nearest_name(std::string_view typed, Names names, double least) {
  constexpr std::size_t kLongest = 64;
  const std::string folded = fold(typed.substr(0, kLongest));
  std::string_view nearest;
  for (std::string_view name : names) {
    const std::string_view usual = usual_spelling(name);
    while (!name.empty()) {
      const double distance = unlikeness(folded, fold(take_spelling(name)));
      if (distance >= least) continue;
      least = distance;
      nearest = usual;
    }
  }
  return nearest;
}

std::string suggest_name(std::string_view typed, Names names) {
  if (const std::string_view nearest = nearest_name(typed, names); !nearest.empty())
    return fmt::format("did you mean \"{}\"?", nearest);
  std::string all;
  for (const std::string_view name : names)
    all += fmt::format("{}{}", all.empty() ? "" : ", ", usual_spelling(name));
  return "use one of: " + all;
}

}  // namespace posctl
