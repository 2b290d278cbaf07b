#include "measure/identify/edges.hpp"

#include <algorithm>
#include <cmath>

namespace posctl::identification {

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
  if (after_pause <= 0.9 * count(edges) || reversals > 0.2 * count(edges)) return;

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

}  // namespace posctl::identification
