#include "measure/cogging_table.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "core/error.hpp"
#include "core/limits.hpp"
#include "core/typed_text.hpp"
#include "measure/fft.hpp"
#include "measure/log/cells.hpp"
#include "measure/log/lines.hpp"
#include "text/decode.hpp"

namespace posctl {
namespace {

constexpr int kLeastEntries = 8;

[[noreturn]] void refuse(const std::string& message, const std::string& remedy, int line = 0) {
  Error error = input_error("--table", message, remedy);
  error.line = line;
  throw std::move(error);
}

/// Blanks /* */ comments, and all outside the braces of a C array; the lines stay.
void keep_array(std::string& text) {
  const auto blank = [&](std::size_t from, std::size_t to) {
    for (; from < std::min(to, text.size()); ++from)
      if (text[from] != '\n') text[from] = ' ';
  };
  for (std::size_t open = 0; (open = text.find("/*", open)) != std::string::npos;)
    blank(open, std::min(text.find("*/", open), text.size()) + 2);
  const std::size_t open = text.find('{');
  if (open == std::string::npos) return;
  blank(text.find('}', open), text.size());
  blank(0, open + 1);
}

/// The numbers on each line that has any. Lines of words may come before them.
Matrix rows_of(std::string_view text, char decimal_mark) {
  const std::string_view separators = decimal_mark == ',' ? " \t;[]\"" : " \t;[]\",";
  Matrix rows;
  for (int number = 1; !text.empty(); ++number) {
    std::string_view line = logs::take_line(text);
    if (logs::comment_text(line)) continue;
    line = line.substr(0, std::min(line.find("//"), line.find('#')));
    Vector row;
    for (std::size_t at = 0; (at = line.find_first_not_of(separators, at)) != line.npos;) {
      std::string_view cell = line.substr(at, line.find_first_of(separators, at) - at);
      at += cell.size();
      if (cell.size() > 1 && cell.ends_with('f') && cell.find('x') == cell.npos)
        cell.remove_suffix(1);  // as C writes a float
      const std::optional<double> value = logs::cell_number(cell, decimal_mark);
      if (!value && rows.empty() && row.empty()) break;
      if (!value || !(std::abs(*value) < 1e12)) {
        refuse(fmt::format("\"{}\" is not a usable number", excerpt(cell)),
               "Give a value for every place in the turn, and nothing else.", number);
      }
      row.push_back(*value);
    }
    if (!row.empty()) rows.push_back(std::move(row));
  }
  return rows;
}

Vector entries_of(std::string text) {
  keep_array(text);
  text += '\n';
  const auto is_pairs = [](const Matrix& rows) {
    return count(rows) >= kLeastEntries &&
           std::ranges::all_of(rows, [](const Vector& row) { return row.size() == 2; });
  };
  const auto rises = [](const Matrix& rows) {
    return std::ranges::is_sorted(rows, std::less_equal(),
                                  [](const Vector& row) { return row[0]; });
  };
  Matrix rows = rows_of(text, '.');
  // Commas with no point anywhere are decimal ones beside semicolons, or in a lone column.
  if (text.find('.') == text.npos && text.find(", ") == text.npos &&
      (text.find(';') != text.npos || (is_pairs(rows) && !rises(rows)))) {
    rows = rows_of(text, ',');
  }
  if (is_pairs(rows) && !rises(rows))
    refuse("there are two columns, and the first does not rise", "Keep only the table's values.");
  const bool pairs = is_pairs(rows);
  if (count(rows) >= kLeastEntries && rows.front().size() > 2 && rises(rows))
    refuse("there are more than two columns", "Keep only the places and the table's values.");
  Vector entries;
  for (const Vector& row : rows)
    entries.insert(entries.end(), row.begin() + (pairs ? 1 : 0), row.end());
  return entries;
}

CoggingTable analyse(const Vector& entries, double scale) {
  const int n = count(entries);
  if (n < kLeastEntries || n > limits::kTableEntries) {
    refuse(fmt::format("the table has {} entries; it needs {} to {}", n, kLeastEntries,
                       limits::kTableEntries),
           "Give the numbers of one whole turn.");
  }
  if (std::ranges::min(entries) == std::ranges::max(entries))
    refuse("every entry is the same", "Give a table that has been measured.");
  const std::vector<Complex> spectrum = real_fft(entries);
  std::vector<Harmonic> terms;
  double variance = 0;
  for (int order = 1; order <= std::min((n - 1) / 2, limits::kHarmonicOrder); ++order) {
    // a sin(x + phase) has the coefficient a exp(j phase) n / 2j, and the ripple is the negative.
    const Complex term = spectrum[order] * Complex(0, -2 * scale / n);
    terms.push_back({static_cast<double>(order), std::abs(term), std::arg(term)});
    variance += std::norm(term);
  }
  std::ranges::stable_sort(terms, std::greater(), &Harmonic::amplitude);
  // Noise passes 5 times its median once in 30 million orders. A short table has no such median.
  const double noise = count(terms) >= 32 ? 5 * terms[terms.size() / 2].amplitude : 0;
  const double least = std::max(0.01 * terms.front().amplitude, noise);
  std::erase_if(terms, [&](const Harmonic& term) { return term.amplitude <= least; });
  if (terms.empty()) refuse("no order stands out of the table's noise", "Measure it again.");
  terms.resize(std::min(count(terms), limits::kLearnedOrders));
  std::ranges::sort(terms, {}, &Harmonic::order);
  double kept = 0;
  for (const Harmonic& term : terms) kept += term.amplitude * term.amplitude;
  return {n, terms, kept / variance};
}

}  // namespace

CoggingTable parse_cogging_table(std::string_view bytes, const std::string& file, double scale) {
  try {
    return analyse(entries_of(decode_text(bytes)), scale);
  } catch (Error& error) {
    error.file = file;
    throw;
  }
}

}  // namespace posctl
