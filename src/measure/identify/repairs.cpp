#include "measure/identify/repairs.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "measure/identify/robust.hpp"

namespace posctl::identification {
namespace {

/// Of the changes of a reading that is held, at least this share follow a row without one. A
/// reading that is only rounded flickers from row to row.
constexpr double kMostlyHeld = 0.9;
constexpr double kMostReversals = 0.2;  // of an angle that advances by edges

}  // namespace

void read_edges_only(std::span<Row> rows) {
  std::vector<int> edges;
  Vector jumps;
  int after_pause = 0;
  int reversals = 0;
  for (int k = 1; k < count(rows); ++k) {
    const double jump = rows[k].angle - rows[k - 1].angle;
    if (jump == 0 || rows[k].begins) continue;
    if (!edges.empty() && edges.back() < k - 1) ++after_pause;
    if (!jumps.empty() && jump * jumps.back() < 0) ++reversals;
    edges.push_back(k);
    jumps.push_back(jump);
  }
  if (after_pause <= kMostlyHeld * count(edges) || reversals > kMostReversals * count(edges))
    return;

  const double one_count =
      std::abs(std::ranges::min(jumps, {}, [](double jump) { return std::abs(jump); }));
  for (Row& row : rows) row.unread = true;
  for (int i = 0; i < count(edges); ++i) {
    Row& edge = rows[edges[i]];
    const int from = i > 0 ? edges[i - 1] : 0;
    // The edge is half a count back from the middle, and it passed half a row ago.
    edge.angle -= std::copysign(one_count / 2, jumps[i]) * (1 - 1.0 / (edges[i] - from));
    edge.reading = edge.angle;
    edge.unread = false;
    const std::span<Row> between = rows.subspan(from + 1, edges[i] - from - 1);
    if (std::ranges::any_of(between, &Row::begins)) continue;
    const double speed = (edge.angle - rows[from].angle) / (edge.time - rows[from].time);
    for (Row& row : between) row.reading = row.angle = edge.angle - speed * (edge.time - row.time);
  }
}

void read_refreshes_only(std::span<Row> rows) {
  Vector spacings;
  for (int k = 1, last = 0; k < count(rows); ++k)
    if (rows[k].reading != rows[k - 1].reading) spacings.push_back(k - std::exchange(last, k));
  if (spacings.empty() || quantile(spacings, 1 - kMostlyHeld) < 2) return;
  // A value that stands for longer than usual was refreshed, and came out the same.
  const double usual = quantile(spacings, 0.5);
  for (int k = 1, last = 0; k < count(rows); ++k) {
    if (rows[k].reading == rows[last].reading && k - last <= usual + 1 && !rows[k].begins) continue;
    const double slope = (rows[k].reading - rows[last].reading) / (rows[k].time - rows[last].time);
    for (Row& row : rows.subspan(last + 1, k - last - 1)) {
      row.unread = true;
      if (!rows[k].begins) row.reading += slope * (row.time - rows[last].time);
    }
    last = k;
  }
}

std::vector<std::size_t> wild_inputs(const Log& log) {
  // Each cell is compared with the span of the medians of three, which no lone cell can widen.
  const Vector& input = log.input;
  Range span{kInfinity, -kInfinity};
  for (std::size_t k = 2; k < input.size(); ++k) {
    const double median = std::clamp(input[k], std::min(input[k - 1], input[k - 2]),
                                     std::max(input[k - 1], input[k - 2]));
    span = {std::min(span.min, median), std::max(span.max, median)};
  }
  // A cell within twice the span of it weighs no more than some tens of ordinary rows.
  const double margin = 2 * (span.max - span.min);
  std::vector<std::size_t> wild;
  for (std::size_t k = 0; k < input.size() && margin > 0; ++k)
    if (input[k] < span.min - margin || input[k] > span.max + margin) wild.push_back(k);
  return wild;
}

}  // namespace posctl::identification
