#include "measure/spectrum/passes.hpp"

#include <algorithm>
#include <cmath>
#include <optional>

#include "measure/log/table.hpp"
#include "measure/spectrum/track.hpp"

namespace posctl::orders {
namespace {

/// Of the travel: a shorter way back is no new pass, and this much at each end is for turning.
constexpr double kTurningShare = 0.125;

/// The rows from each turning point to the next.
std::vector<Rows> between_reversals(const Rows& rows) {
  const auto [low, high] = std::ranges::minmax(rows.angle);
  const double back = kTurningShare * (high - low);
  std::vector<Rows> moves;
  std::size_t start = 0, furthest = 0;
  double direction = 1;
  for (std::size_t row = 1; row < rows.size(); ++row) {
    const double beyond = direction * (rows.angle[row] - rows.angle[furthest]);
    if (beyond > 0) furthest = row;
    if (beyond >= -back) continue;
    moves.push_back(rows.part(start, furthest + 1));
    start = furthest;
    furthest = row;
    direction = -direction;
  }
  moves.push_back(rows.part(start, furthest + 1));
  std::erase_if(moves, [&](const Rows& move) { return std::abs(move.travel()) <= back; });
  return moves;
}

/// The middle of the travel that most moves have. A first move from home may be longer.
Range usual_middle(const std::vector<Rows>& moves) {
  Vector lows, highs;
  for (const Rows& move : moves) {
    lows.push_back(std::min(move.angle.front(), move.angle.back()));
    highs.push_back(std::max(move.angle.front(), move.angle.back()));
  }
  const double low = logs::quantile(lows, 0.5), high = logs::quantile(highs, 0.5);
  return {std::lerp(low, high, kTurningShare), std::lerp(high, low, kTurningShare)};
}

/// The rows from just before a move enters `angles` to just after it has left, if it crosses them.
std::optional<Rows> crossing(const Rows& move, Range angles) {
  const double direction = std::copysign(1.0, move.travel());
  const double entry = direction * (direction > 0 ? angles.min : angles.max);
  const double exit = direction * (direction > 0 ? angles.max : angles.min);
  if (direction * move.angle.front() > entry || direction * move.angle.back() < exit) return {};
  std::size_t first = 0, last = move.size() - 1;
  while (direction * move.angle[first + 1] <= entry) ++first;
  while (direction * move.angle[last - 1] >= exit) --last;
  return move.part(first, last + 1);
}

/// A cell's width over the time spent in it, or the mean of a logged speed in that time. Unlike the
/// times of crossing its edges, that averages the noise of the angle, and holds if the shaft
/// sticks.
Pass resample_pass(const Rows& rows, Range angles, int cells) {
  const double width = (angles.max - angles.min) / cells;
  Vector dwell(cells), logged(cells);
  for (std::size_t row = 1; row < rows.size(); ++row) {
    const double from = (std::min(rows.angle[row - 1], rows.angle[row]) - angles.min) / width;
    const double to = (std::max(rows.angle[row - 1], rows.angle[row]) - angles.min) / width;
    const double speed = rows.speed.empty() ? 0 : (rows.speed[row - 1] + rows.speed[row]) / 2;
    for (int cell = static_cast<int>(std::clamp<double>(from, 0, cells));
         cell < cells && cell <= to; ++cell) {
      const double share =
          to > from ? (std::min(to, cell + 1.0) - std::max<double>(from, cell)) / (to - from) : 1;
      const double time = share * (rows.time[row] - rows.time[row - 1]);
      dwell[cell] += time;
      logged[cell] += time * speed;
    }
  }
  Pass pass{{rows.time.front(), rows.time.back()}, Vector(cells)};
  for (int cell = 0; cell < cells; ++cell) {
    pass.speeds[cell] =
        (rows.speed.empty() ? std::copysign(width, rows.travel()) : logged[cell]) / dwell[cell];
  }
  return pass;
}

/// Cells are whole counts wide and begin between counts, so that rounding favours none of them.
std::optional<PassGroup> group_of(const std::vector<Rows>& passes, Range middle) {
  constexpr double kStepsPerCell = 4;  // rows or counts; rounding is then under a tenth of a cell
  constexpr int kLeastCells = 12;      // of which the trend takes three
  constexpr int kMostCells = 512;      // bounds the time of the cosine transform
  const Rows& first = passes.front();
  const double step = std::abs(first.travel()) / static_cast<double>(first.size() - 1);
  const double quantum = angle_quantum(first);
  double width =
      std::max(kStepsPerCell * std::max(step, quantum), (middle.max - middle.min) / kMostCells);
  if (quantum > 0) {
    width = quantum * std::ceil(width / quantum - 1e-6);
    const double edge = first.angle[0] + quantum / 2;
    middle.min = edge + quantum * std::ceil((middle.min - edge) / quantum);
  }
  const double room = (middle.max - middle.min) / width;
  if (passes.size() < 2 || !(room >= kLeastCells)) return {};
  const int cells = static_cast<int>(room);
  PassGroup group{{middle.min, middle.min + cells * width}, 0, std::min(quantum, step), {}};
  for (const Rows& rows : passes) {
    group.passes.push_back(resample_pass(rows, group.angles, cells));
    group.speed += rows.mean_speed() / count(passes);
  }
  return group;
}

}  // namespace

std::vector<PassGroup> find_passes(const Rows& rows, const Vector& gaps) {
  const std::vector<Rows> moves = between_reversals(rows);
  const Range middle = usual_middle(moves);
  // With more travel a speed can be held, and orders tell more.
  if (!(middle.max > middle.min) || middle.max - middle.min > (kLeastTurns + 1) * kTwoPi) return {};
  std::vector<std::vector<Rows>> by_speed;
  for (const Rows& move : moves) {
    const std::optional<Rows> pass = crossing(move, middle);
    if (!pass) continue;
    const auto gap = std::ranges::upper_bound(gaps, pass->time.front());
    if (gap != gaps.end() && *gap <= pass->time.back()) continue;
    auto alike = std::ranges::find_if(by_speed, [&](const std::vector<Rows>& others) {
      return std::abs(pass->mean_speed() / others.front().mean_speed() - 1) < kAlikePasses;
    });
    if (alike == by_speed.end()) alike = by_speed.emplace(alike);
    alike->push_back(*pass);
  }
  std::vector<PassGroup> groups;
  for (const std::vector<Rows>& passes : by_speed) {
    if (std::optional<PassGroup> group = group_of(passes, middle))
      groups.push_back(std::move(*group));
  }
  return groups;
}

}  // namespace posctl::orders
